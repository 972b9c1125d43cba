//! Our figures beside a paper's.

use std::collections::BTreeMap;

use hopwise_sim::Outcome;
use serde::Serialize;

use crate::design::{Cell, CellName, Design};
use crate::metric::Metric;
use crate::reference::{Reference, Verdict};
use crate::statistics::{Estimate, mean};

/// The outcomes of each cell that has any, by seed.
pub(crate) type Samples<'a> = BTreeMap<Cell, BTreeMap<u32, &'a Outcome>>;

/// A paper's figure, and ours wherever we have one.
#[derive(Serialize)]
pub struct Comparison<'a> {
    pub reference: &'a Reference,
    pub findings: Vec<Finding>,
}

#[derive(Serialize)]
pub struct Finding {
    /// Of an average, the first.
    #[serde(skip)]
    pub(crate) cell: Cell,
    #[serde(flatten)]
    pub name: CellName,
    pub ours: Estimate,
    pub verdict: Verdict,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(reference: &'a Reference, design: &Design, samples: &Samples) -> Self {
        let covered = Vec::from_iter(design.cells().filter(|&cell| reference.covers(design, cell)));
        let groups = covered.chunk_by(|a, b| reference.averaged && a.scenario == b.scenario);
        let findings = groups.filter_map(|cells| Finding::new(reference, design, cells, samples));
        Self { reference, findings: findings.collect() }
    }

    pub fn by_scenario(&self) -> impl Iterator<Item = &[Finding]> {
        self.findings.chunk_by(|a, b| a.cell.scenario == b.cell.scenario)
    }
}

impl Finding {
    fn new(
        reference: &Reference,
        design: &Design,
        cells: &[Cell],
        samples: &Samples,
    ) -> Option<Self> {
        let figures = by_seed(reference.metric, cells, samples)?;
        let ours = match reference.over.as_ref().and_then(|name| design.find_variant(name)) {
            Some(variant) => {
                let cells = Vec::from_iter(cells.iter().map(|&cell| Cell { variant, ..cell }));
                let baseline = by_seed(reference.metric, &cells, samples)?;
                let pair = |(seed, figure)| Some((figure, *baseline.get(&seed)?));
                Estimate::ratio(&Vec::from_iter(figures.into_iter().filter_map(pair)))?
            }
            None => Estimate::mean(&Vec::from_iter(figures.into_values()))?,
        };
        let mut name = design.name(cells[0]);
        name.at.take_if(|_| reference.averaged);
        Some(Self { cell: cells[0], name, ours, verdict: reference.judge(&ours) })
    }
}

/// Each seed's mean over the cells. A seed that lacks one is left out, or it would tilt the mean
/// towards the others.
fn by_seed(metric: Metric, cells: &[Cell], samples: &Samples) -> Option<BTreeMap<u32, f64>> {
    let cells = cells.iter().map(|cell| samples.get(cell)).collect::<Option<Vec<_>>>()?;
    let mean_of = |seed: &u32| {
        let figures = cells.iter().map(|runs| metric.of(runs.get(seed)?));
        Some((*seed, mean(&figures.collect::<Option<Vec<_>>>()?)?))
    };
    Some(cells.first()?.keys().filter_map(mean_of).collect())
}
