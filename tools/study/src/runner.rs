//! Does a sweep's runs, on several threads.

use std::num::NonZeroUsize;

use crate::film::Film;
use crate::progress::Progress;
use crate::results::{Journal, Results, Run};
use crate::selection::{Plan, RunId};
use crate::sweep::Sweep;
use crate::{fingerprint, pool};

/// Does the planned runs that the journal lacks, and records each as it ends.
pub fn run(
    sweep: &Sweep,
    plan: &Plan,
    mut journal: Journal,
    jobs: NonZeroUsize,
) -> anyhow::Result<Results> {
    let is_missing = |id: &&RunId| !journal.results.runs.contains_key(id);
    let to_do = Vec::from_iter(plan.runs.iter().filter(is_missing).copied());
    let workers = jobs.get().min(to_do.len());
    let build = fingerprint::of_this_build();
    let mut progress = Progress::start(plan.runs.len(), to_do.len(), workers);
    let work = |&id: &RunId| simulate(sweep, id, plan, &build);
    pool::run(&to_do, workers, work, |run| {
        let run = run?;
        let name = format!("{}, seed {}", run.name, run.seed);
        journal.record(run).map(|()| progress.finished(name))
    })?;
    journal.close()
}

fn simulate(sweep: &Sweep, id: RunId, plan: &Plan, build: &str) -> anyhow::Result<Run> {
    let scenario = sweep.scenario_as_planned(id)?;
    let (outcome, film) = if plan.filmed == Some(id) {
        let (outcome, trace) = hopwise_sim::run_traced(&scenario);
        (outcome, Some(Film::new(&scenario, trace)))
    } else {
        (hopwise_sim::run(&scenario), None)
    };
    Ok(Run {
        name: sweep.design.name(id.cell),
        seed: id.seed,
        inputs: sweep.inputs[&id.cell].clone(),
        build: build.to_owned(),
        outcome,
        film,
    })
}
