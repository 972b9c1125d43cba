//! Spreads work over threads.

use std::thread;

use anyhow::Context;

/// Starts the tasks in order, and hands each result to `finish` on the caller's thread.
pub(crate) fn run<Task: Sync, Done: Send>(
    tasks: &[Task],
    workers: usize,
    work: impl Fn(&Task) -> Done + Sync,
    finish: impl FnMut(Done) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (to_do, waiting) = crossbeam_channel::unbounded();
    tasks.iter().for_each(|task| to_do.send(task).expect("the receiver is here"));
    drop(to_do);
    thread::scope(|scope| {
        // An error drops `finished`, which stops each worker after the task that it is at.
        let (report, finished) = crossbeam_channel::bounded(workers);
        for _ in 0..workers {
            let (waiting, report, work) = (waiting.clone(), report.clone(), &work);
            let worker = move || waiting.iter().try_for_each(|task| report.send(work(task)).ok());
            thread::Builder::new().spawn_scoped(scope, worker).context("try fewer --jobs")?;
        }
        drop(report);
        finished.iter().try_for_each(finish)
    })
}
