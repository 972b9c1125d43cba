//! EDSR's experiment: how often one discovery finds two routes, by node count and radius.

use std::num::NonZeroUsize;

use hopwise_sim::disjoint::{Found, MAX_DRAWS, Trial};
use serde::Serialize;

use crate::pool;
use crate::progress::Progress;
use crate::selection::{Seeds, choose};
use crate::statistics::Estimate;

/// Its name among the built-in sweeps.
pub const NAME: &str = "edsr";
pub const DEFAULT_SEEDS: Seeds = Seeds::first(200);

const RADII: [u16; 4] = [15, 25, 50, 75];
const NODE_COUNTS: [u16; 10] = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100];

#[derive(Serialize)]
pub struct Summary {
    /// What a reader should know before trusting the figures.
    pub notes: Vec<String>,
    pub rows: Vec<Row>,
}

/// The trials at one radius and node count. A share of no trials is `None`.
#[derive(Serialize)]
pub struct Row {
    pub radius: u16,
    pub nodes: u16,
    /// The seeds that drew a connected graph. The other figures are of these.
    pub graphs: usize,
    pub biconnected: Option<Estimate>,
    pub found_if_biconnected: Option<Estimate>,
    pub two_paths: Option<Estimate>,
    pub found_if_two_paths: Option<Estimate>,
    /// The same without neighbours, whose two routes may both be their one link.
    pub found_if_apart: Option<Estimate>,
    pub unanswered: usize,
    pub overlaps: usize,
}

/// `only` holds names such as `radius-25` and `50-nodes`.
pub fn run(seeds: &Seeds, only: &[String], jobs: NonZeroUsize) -> anyhow::Result<Summary> {
    Trial::check_build()?;
    let radii = RADII.map(|radius| format!("radius-{radius}"));
    let counts = NODE_COUNTS.map(|nodes| format!("{nodes}-nodes"));
    let kinds = [radii.iter().collect(), counts.iter().collect()];
    let [radii, counts] = choose(only, kinds, "radius or node count")?;
    // The largest go first, so that no worker is left alone with one at the end.
    let settings = counts.iter().rev().flat_map(|&count| {
        radii.iter().rev().map(move |&radius| (RADII[radius], NODE_COUNTS[count]))
    });
    let settings = Vec::from_iter(settings);
    let seeds = seeds.for_cells(settings.len())?;

    let workers = jobs.get().min(settings.len());
    let mut progress = Progress::start(settings.len(), settings.len(), workers);
    let mut rows = Vec::new();
    let measure = |&(radius, nodes): &(u16, u16)| {
        let trials = seeds.clone().filter_map(|seed| Trial::run(nodes, radius, seed));
        Row::new(radius, nodes, &Vec::from_iter(trials))
    };
    pool::run(&settings, workers, measure, |row| {
        progress.finished(format!("radius {}, {} nodes", row.radius, row.nodes));
        rows.push(row);
        Ok(())
    })?;
    rows.sort_by_key(|row| (row.radius, row.nodes));
    Ok(Summary { notes: notes(&rows, seeds.count()), rows })
}

impl Row {
    fn new(radius: u16, nodes: u16, trials: &[Trial]) -> Self {
        let count = |found| trials.iter().filter(|trial| trial.found == Some(found)).count();
        let success_if = |holds: fn(&Trial) -> bool| {
            let found = trials.iter().filter(|trial| holds(trial)).filter_map(|trial| trial.found);
            Estimate::share(found.map(|found| found == Found::TwoRoutes))
        };
        Self {
            radius,
            nodes,
            graphs: trials.len(),
            biconnected: Estimate::share(trials.iter().map(|trial| trial.is_biconnected)),
            found_if_biconnected: success_if(|trial| trial.is_biconnected),
            two_paths: Estimate::share(trials.iter().map(|trial| trial.found.is_some())),
            found_if_two_paths: success_if(|_| true),
            found_if_apart: success_if(|trial| !trial.are_neighbours),
            unanswered: count(Found::Nothing),
            overlaps: count(Found::Overlap),
        }
    }
}

fn notes(rows: &[Row], seeds: usize) -> Vec<String> {
    let short = rows.iter().filter(|row| row.graphs < seeds).count();
    let overlaps: usize = rows.iter().map(|row| row.overlaps).sum();
    let rare = (short > 0).then(|| {
        format!(
            "Rows with fewer than {seeds} graphs: {short}. \
             A seed gives up when none of its {MAX_DRAWS} draws is connected."
        )
    });
    let fault = (overlaps > 0).then(|| {
        format!("Discoveries whose routes shared a relay: {overlaps}. That is a bug in hopwise.")
    });
    rare.into_iter().chain(fault).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_share_is_of_the_trials_that_meet_its_condition() {
        let trials = [
            (true, true, Some(Found::TwoRoutes)),
            (true, false, Some(Found::OneRoute)),
            (false, false, Some(Found::Overlap)),
            (false, false, Some(Found::Nothing)),
            (false, false, None),
        ];
        let trials = trials.map(|(is_biconnected, are_neighbours, found)| Trial {
            is_biconnected,
            are_neighbours,
            found,
        });
        let row = Row::new(25, 10, &trials);
        let shares = [
            row.biconnected,
            row.found_if_biconnected,
            row.two_paths,
            row.found_if_two_paths,
            row.found_if_apart,
        ];
        let shares = shares.map(|share| share.map(|it| (it.value, it.samples)).unwrap());
        assert_eq!(shares, [(0.4, 5), (0.5, 2), (0.8, 5), (0.25, 4), (0.0, 3)]);
        assert_eq!((row.unanswered, row.overlaps), (1, 1));
        assert!(notes(&[row], 5).concat().contains("shared a relay: 1"));
    }
}
