//! Averaged comparisons, laid out as papers print them: a column for each metric.

use crate::comparison::{Comparison, Finding};
use crate::metric::Metric;
use crate::reference::Reference;

/// The figures of one claim.
pub struct Averages<'a> {
    pub claim: &'a str,
    pub metrics: Vec<Metric>,
    pub lines: Vec<Line<'a>>,
}

/// The figures of one variant, or one ratio, in one scenario.
pub struct Line<'a> {
    pub scenario: &'a str,
    pub subject: String,
    figures: Vec<(&'a Reference, &'a Finding)>,
}

impl<'a> Averages<'a> {
    /// Neighbouring references with the same claim share a table.
    pub fn among(comparisons: impl IntoIterator<Item = &'a Comparison<'a>>) -> Vec<Self> {
        let mut tables: Vec<Self> = Vec::new();
        for Comparison { reference, findings } in comparisons {
            for finding in findings.iter().filter(|_| reference.averaged) {
                let claim = reference.claim.as_str();
                let mut table = (tables.pop_if(|last| last.claim == claim))
                    .unwrap_or_else(|| Self { claim, metrics: Vec::new(), lines: Vec::new() });
                table.add(reference, finding);
                tables.push(table);
            }
        }
        tables
    }

    fn add(&mut self, reference: &'a Reference, finding: &'a Finding) {
        if !self.metrics.contains(&reference.metric) {
            self.metrics.push(reference.metric);
        }
        let (scenario, subject) = (finding.name.scenario.as_str(), reference.subject());
        let has_room = |line: &&mut Line| {
            (line.scenario, &line.subject) == (scenario, &subject)
                && line.figure(reference.metric).is_none()
        };
        match self.lines.iter_mut().find(has_room) {
            Some(line) => line.figures.push((reference, finding)),
            None => {
                self.lines.push(Line { scenario, subject, figures: vec![(reference, finding)] })
            }
        }
    }
}

impl<'a> Line<'a> {
    pub fn figure(&self, metric: Metric) -> Option<(&'a Reference, &'a Finding)> {
        self.figures.iter().copied().find(|(reference, _)| reference.metric == metric)
    }

    /// The fewest that any of its figures rests on.
    pub fn seeds(&self) -> usize {
        self.figures.iter().map(|(_, finding)| finding.ours.samples).min().unwrap_or(0)
    }
}
