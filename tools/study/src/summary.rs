//! Results averaged over their seeds, and set beside the papers' figures.

use std::collections::{BTreeMap, BTreeSet};

use hopwise_sim::Outcome;
use serde::Serialize;

use crate::comparison::{Comparison, Samples};
use crate::design::{Cell, CellName, Design};
use crate::metric::Metric;
use crate::results::Results;
use crate::statistics::Estimate;

#[derive(Serialize)]
pub struct Summary<'a> {
    #[serde(skip)]
    pub(crate) results: &'a Results,
    /// What a reader should know before trusting the figures.
    pub notes: Vec<String>,
    /// In the order of their cells.
    pub rows: Vec<Row>,
    pub comparisons: Vec<Comparison<'a>>,
}

/// The runs of one cell.
#[derive(Serialize)]
pub struct Row {
    #[serde(skip)]
    pub(crate) cell: Cell,
    #[serde(flatten)]
    pub name: CellName,
    pub seeds: usize,
    /// In all of the runs together.
    pub table_loops: u64,
    #[serde(flatten)]
    pub means: BTreeMap<Metric, Estimate>,
}

impl<'a> Summary<'a> {
    pub fn of(results: &'a Results) -> Self {
        let design = results.design();
        let mut samples = Samples::new();
        for (id, run) in &results.runs {
            samples.entry(id.cell).or_default().insert(id.seed, &run.outcome);
        }
        let compare = |reference| Comparison::new(reference, design, &samples);
        Self {
            results,
            notes: [gaps(results), skipped_seeds(results), mixed_builds(results)]
                .into_iter()
                .flatten()
                .collect(),
            rows: samples.iter().map(|(&cell, runs)| Row::new(design, cell, runs)).collect(),
            comparisons: design.references.iter().map(compare).collect(),
        }
    }

    pub(crate) fn design(&self) -> &'a Design {
        self.results.design()
    }

    /// Those that some run defines.
    pub fn metrics(&self) -> Vec<Metric> {
        let is_defined = |metric: &Metric| self.rows.iter().any(|r| r.means.contains_key(metric));
        Metric::ALL.into_iter().filter(is_defined).collect()
    }

    pub fn axis_key(&self) -> Option<&str> {
        self.design().axis.as_ref().map(|axis| axis.key.as_str())
    }

    pub(crate) fn rows_by_scenario(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.cell.scenario == b.cell.scenario)
    }
}

impl Row {
    fn new(design: &Design, cell: Cell, runs: &BTreeMap<u32, &Outcome>) -> Self {
        let means =
            Metric::ALL.into_iter().filter_map(|metric| Some((metric, mean(metric, runs)?)));
        Self {
            cell,
            name: design.name(cell),
            seeds: runs.len(),
            table_loops: runs.values().map(|run| run.table_loops).fold(0, u64::saturating_add),
            means: means.collect(),
        }
    }
}

fn mean(metric: Metric, runs: &BTreeMap<u32, &Outcome>) -> Option<Estimate> {
    Estimate::mean(&runs.values().filter_map(|run| metric.of(run)).collect::<Vec<_>>())
}

fn gaps(results: &Results) -> Option<String> {
    let seeds: BTreeSet<u32> = results.runs.keys().map(|id| id.seed).collect();
    let (found, whole) = (results.runs.len(), results.design().cells().count() * seeds.len());
    (found < whole).then(|| {
        format!("This is part of the sweep: {found} of the {whole} runs that these seeds make.")
    })
}

/// A missing shard can hold every run of a seed, which leaves no gap among the other seeds' runs.
fn skipped_seeds(results: &Results) -> Option<String> {
    let seeds: BTreeSet<u32> = results.runs.keys().map(|id| id.seed).collect();
    let (first, last) = (*seeds.first()?, *seeds.last()?);
    let skipped = (first..=last).find(|seed| !seeds.contains(seed))?;
    Some(format!("Seeds go from {first} to {last}, but some have no run, such as {skipped}."))
}

fn mixed_builds(results: &Results) -> Option<String> {
    let builds = Vec::from_iter(results.builds());
    (builds.len() > 1).then(|| {
        format!("These runs come from different builds of hopwise: {}.", builds.join(", "))
    })
}
