//! Does a sweep's runs, on several threads.

use std::num::NonZeroUsize;
use std::thread;

use anyhow::Context;

use crate::film::Film;
use crate::fingerprint;
use crate::progress::Progress;
use crate::results::{Journal, Results, Run};
use crate::selection::{Plan, RunId};
use crate::sweep::Sweep;

/// Does the planned runs that the journal lacks, and records each as it ends.
pub fn run(
    sweep: &Sweep,
    plan: &Plan,
    mut journal: Journal,
    jobs: NonZeroUsize,
) -> anyhow::Result<Results> {
    let (to_do, waiting) = crossbeam_channel::unbounded();
    let is_missing = |id: &&RunId| !journal.results.runs.contains_key(id);
    plan.runs.iter().filter(is_missing).try_for_each(|&id| to_do.send(id))?;
    drop(to_do);

    let workers = jobs.get().min(waiting.len());
    let build = &fingerprint::of_this_build();
    let mut progress = Progress::start(plan.runs.len(), waiting.len(), workers);
    thread::scope(|scope| {
        // An error drops `finished`, which stops each worker after the run that it is at.
        let (report, finished) = crossbeam_channel::bounded(workers);
        for _ in 0..workers {
            let (waiting, report) = (waiting.clone(), report.clone());
            let work = move || {
                let mut runs = waiting.iter().map(|id| simulate(sweep, id, plan, build));
                runs.try_for_each(|run| report.send(run).ok())
            };
            thread::Builder::new().spawn_scoped(scope, work).context("try fewer --jobs")?;
        }
        drop(report);
        finished.iter().try_for_each(|run| {
            let run = run?;
            let name = format!("{}, seed {}", run.name, run.seed);
            journal.record(run).map(|()| progress.finished(name))
        })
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
