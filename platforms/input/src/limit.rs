//! The values that a number may have.

/// The range of a number. NaN is in none.
#[derive(Clone, Copy)]
pub struct Limit {
    least: f64,
    most: f64,
    unit: &'static str,
    whole: bool,
}

impl Limit {
    pub const fn new(least: f64, most: f64, unit: &'static str) -> Self {
        Self { least, most, unit, whole: false }
    }

    pub const fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    /// The error reads on from the value's name.
    pub fn check(self, value: f64) -> Result<f64, String> {
        let Self { least, most, unit, whole } = self;
        if !(least..=most).contains(&value) {
            Err(format!("must be from {least} to {most}{unit}, not {}", brief(value)))
        } else if whole && value.fract() != 0.0 {
            Err(format!("must be a whole number, not {}", brief(value)))
        } else {
            Ok(value)
        }
    }
}

/// `Display` would write 1e300 out in full.
pub fn brief(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").to_owned()
}
