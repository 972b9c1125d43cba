//! From figures to places in a plot.

pub(super) struct Scale {
    low: f64,
    high: f64,
    step: f64,
    from: f64,
    to: f64,
}

impl Scale {
    /// Spreads round numbers that enclose `values` over the places `from` to `to`.
    pub(super) fn around(values: impl IntoIterator<Item = f64>, from: f64, to: f64) -> Self {
        let (low, high) = match bounds(values) {
            (low, high) if high - low > 1e-9 * high.abs().max(1e-3) => (low, high),
            (_, high) if high > 0.0 => (0.0, high),
            _ => (0.0, 1.0),
        };
        let step = round_step((high - low) / 5.0);
        // The slack keeps a rounding error from costing a whole step.
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        Self { low: first * step, high: last * step, step, from, to }
    }

    /// What lies beyond the scale is drawn at its end.
    pub(super) fn place(&self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        tenths(self.from + share * (self.to - self.from))
    }

    /// Places and labels.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10() - 1e-9).ceil().max(0.0) as usize;
        let steps = ((self.high - self.low) / self.step).round() as u8;
        let values = (0..=steps).map(|step| self.low + f64::from(step) * self.step);
        values.map(move |value| (self.place(value), format!("{value:.decimals$}")))
    }
}

/// The least and the greatest.
pub(super) fn bounds(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// Finer places would only lengthen the page.
pub(super) fn tenths(place: f64) -> f64 {
    (place * 10.0).round() / 10.0
}

/// The first of 1, 2, 5, 10, 20 and so on that is not below `least`.
fn round_step(least: f64) -> f64 {
    let unit = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit >= least).unwrap_or(10.0) * unit
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> String {
        let scale = Scale::around(values.iter().copied(), 100.0, 0.0);
        scale.ticks().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_enclose_the_values() {
        assert_eq!(labels(&[0.0, 17.3]), "0 5 10 15 20");
        assert_eq!(labels(&[0.962, 1.0]), "0.96 0.97 0.98 0.99 1.00");
        assert_eq!(labels(&[0.0, 0.0003]), "0.0000 0.0001 0.0002 0.0003");
    }

    #[test]
    fn equal_values_or_none_still_give_a_scale() {
        for values in [&[1.0, 1.0][..], &[0.0], &[]] {
            assert_eq!(labels(values), "0.0 0.2 0.4 0.6 0.8 1.0");
        }
    }

    #[test]
    fn places_stay_on_the_scale() {
        let scale = Scale::around([0.0, 10.0], 100.0, 0.0);
        assert_eq!([-3.0, 2.5, 99.0].map(|value| scale.place(value)), [100.0, 75.0, 0.0]);
    }
}
