//! A figure that a paper gives, to be shown beside ours.

use anyhow::{bail, ensure};
use serde::{Deserialize, Deserializer, Serialize};

use crate::design::{Cell, Design};
use crate::metric::Metric;
use crate::statistics::Estimate;
use crate::sweep::describe;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub claim: String,
    /// The sweep's own, unless the reference names another.
    pub source: Option<String>,
    pub metric: Metric,
    pub variant: String,
    /// With this, the figure is a ratio: `variant`'s mean over this variant's.
    pub over: Option<String>,
    /// Where the figure holds. Empty means everywhere.
    #[serde(default)]
    pub(crate) scenarios: Vec<String>,
    #[serde(default, deserialize_with = "axis_values")]
    pub(crate) at: Vec<String>,
    /// Whether the figure is one mean over those axis values, and not a figure for each.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub averaged: bool,
    pub(crate) value: Option<f64>,
    pub(crate) margin: Option<f64>,
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
}

/// Where our figure lies, seen from the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Our mean is in the paper's range.
    Within,
    /// Our mean is not, but our interval reaches it.
    Overlaps,
    Lower,
    Higher,
}

impl Verdict {
    pub fn sign(self) -> char {
        match self {
            Self::Within => '✓',
            Self::Overlaps => '≈',
            Self::Higher => '↑',
            Self::Lower => '↓',
        }
    }
}

pub(crate) fn axis_values<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<String>, D::Error> {
    Ok(Vec::<toml::Value>::deserialize(deserializer)?.iter().map(describe).collect())
}

impl Reference {
    pub(crate) fn check(&self, design: &Design) -> anyhow::Result<()> {
        for name in [&self.variant].into_iter().chain(&self.over) {
            ensure!(design.find_variant(name).is_some(), "there is no variant `{name}`");
        }
        self.scenarios.iter().try_for_each(|name| design.check_scenario(name))?;
        for value in &self.at {
            ensure!(design.find_point(Some(value)).is_some(), "`{value}` is not on the axis");
        }
        self.check_figure()
    }

    fn check_figure(&self) -> anyhow::Result<()> {
        let mut numbers = [self.value, self.margin, self.min, self.max].into_iter().flatten();
        ensure!(
            numbers.all(|number| number.is_finite() && number >= 0.0),
            "a reference's figures must be finite, and not negative"
        );
        match (self.value, self.margin, self.min.or(self.max)) {
            (Some(_), _, None) | (None, None, Some(_)) => {}
            _ => bail!("give either `value`, perhaps with `margin`, or `min` or `max` or both"),
        }
        let (low, high) = self.range();
        ensure!(low <= high, "`min` is above `max`");
        Ok(())
    }

    pub(crate) fn covers(&self, design: &Design, cell: Cell) -> bool {
        let holds_at = |names: &[String], name: &str| names.iter().any(|it| it == name);
        design.variants[cell.variant].name == self.variant
            && (self.scenarios.is_empty()
                || holds_at(&self.scenarios, &design.scenarios[cell.scenario].name))
            && (self.at.is_empty()
                || design.value_at(cell.point).is_some_and(|at| holds_at(&self.at, at)))
    }

    pub(crate) fn range(&self) -> (f64, f64) {
        let margin = self.margin.unwrap_or(0.0);
        match self.value {
            Some(value) => (value - margin, value + margin),
            None => (self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY)),
        }
    }

    pub(crate) fn judge(&self, ours: &Estimate) -> Verdict {
        let (low, high) = self.range();
        match ours.span() {
            _ if (low..=high).contains(&ours.value) => Verdict::Within,
            (_, our_high) if our_high < low => Verdict::Lower,
            (our_low, _) if our_low > high => Verdict::Higher,
            _ => Verdict::Overlaps,
        }
    }

    /// What is measured, as `dos/aodv`.
    pub fn subject(&self) -> String {
        self.over.iter().fold(self.variant.clone(), |variant, over| format!("{variant}/{over}"))
    }

    /// The paper's figure, as `0.2–0.5`, `≥1` or `0.757±0.02`.
    pub fn figure(&self) -> String {
        match (self.value, self.margin, self.range()) {
            (Some(value), Some(margin), _) => format!("{value}±{margin}"),
            (Some(value), None, _) => value.to_string(),
            (None, _, (min, f64::INFINITY)) => format!("≥{min}"),
            (None, _, (f64::NEG_INFINITY, max)) => format!("≤{max}"),
            (None, _, (min, max)) => format!("{min}–{max}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reference(figure: &str) -> Reference {
        let rest = "claim = ''\nsource = ''\nmetric = 'delivery'\nvariant = 'a'";
        toml::from_str(&format!("{rest}\n{figure}")).unwrap()
    }

    fn judge(figure: &str, value: f64, margin: f64) -> Verdict {
        let interval = Some((value - margin, value + margin));
        reference(figure).judge(&Estimate { value, interval, samples: 10 })
    }

    #[test]
    fn a_range_is_met_missed_or_touched() {
        let range = "min = 0.2\nmax = 0.5";
        assert_eq!(judge(range, 0.3, 0.5), Verdict::Within);
        assert_eq!(judge(range, 0.55, 0.1), Verdict::Overlaps);
        assert_eq!(judge(range, 0.7, 0.1), Verdict::Higher);
        assert_eq!(judge(range, 0.1, 0.05), Verdict::Lower);
        assert_eq!(judge("min = 1", 40.0, 1.0), Verdict::Within);
    }

    #[test]
    fn a_value_is_as_wide_as_its_margin() {
        assert_eq!(judge("value = 0.75", 0.7, 0.02), Verdict::Lower);
        assert_eq!(judge("value = 0.75\nmargin = 0.04", 0.7, 0.02), Verdict::Overlaps);
    }

    #[test]
    fn figures_read_as_they_were_given() {
        assert_eq!(reference("min = 0.2\nmax = 0.5").figure(), "0.2–0.5");
        assert_eq!(reference("max = 2").figure(), "≤2");
        assert_eq!(reference("value = 0.75\nmargin = 0.04").figure(), "0.75±0.04");
    }
}
