//! A paper's table, which is a short way to write many averaged references.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Spanned, Value};

use super::setting::describe;
use super::source::Source;
use crate::design::Design;
use crate::metric::Metric;
use crate::reference::Reference;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PublishedTable {
    claim: String,
    source: Option<String>,
    scenario: Spanned<String>,
    /// The axis values that it is a mean over; all by default.
    #[serde(default, deserialize_with = "crate::reference::axis_values")]
    at: Vec<String>,
    metrics: Vec<Metric>,
    /// By variant, a figure for each metric.
    rows: BTreeMap<String, Spanned<Vec<Value>>>,
}

impl PublishedTable {
    /// One for each figure, in the order of the text, and with the place of its row.
    pub(super) fn references(
        &self,
        source: &Source,
        design: &Design,
    ) -> anyhow::Result<Vec<Spanned<Reference>>> {
        let scenario = self.scenario.get_ref();
        (design.check_scenario(scenario))
            .map_err(|cause| source.error(self.scenario.span().start, cause))?;
        let mut rows = Vec::from_iter(&self.rows);
        rows.sort_by_key(|(_, row)| row.span().start);
        let mut references = Vec::new();
        for (variant, row) in rows {
            let refuse = |cause: String| source.error(row.span().start, cause);
            let (found, wanted) = (row.get_ref().len(), self.metrics.len());
            if found != wanted {
                return Err(refuse(format!(
                    "`{variant}` needs a figure for each of `metrics`: {wanted}, not {found}"
                )));
            }
            for (&metric, figure) in self.metrics.iter().zip(row.get_ref()) {
                let (value, margin) = read_figure(figure).ok_or_else(|| {
                    let figure = describe(figure);
                    refuse(format!("`{figure}` is neither a number nor [value, margin]"))
                })?;
                let reference = Reference {
                    claim: self.claim.clone(),
                    source: self.source.clone(),
                    metric,
                    variant: variant.clone(),
                    over: None,
                    scenarios: vec![scenario.clone()],
                    at: self.at.clone(),
                    averaged: true,
                    value: Some(value),
                    margin,
                    min: None,
                    max: None,
                };
                references.push(Spanned::new(row.span(), reference));
            }
        }
        Ok(references)
    }
}

fn read_figure(figure: &Value) -> Option<(f64, Option<f64>)> {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    match figure.as_array().map(Vec::as_slice) {
        Some([value, margin]) => Some((number(value)?, Some(number(margin)?))),
        _ => Some((number(figure)?, None)),
    }
}
