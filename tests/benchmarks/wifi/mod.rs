//! hopwise beside the kernel's mesh routers, on the same radios and medium. It runs in `tests/guest`.

mod measure;
mod router;

use clap::{Args, ValueEnum};

use crate::results::Results;
use measure::Measure;
use router::Router;

/// The part of the benchmark to run.
#[derive(Args)]
pub(crate) struct Selection {
    /// Take only this measure; may be repeated
    #[arg(long = "measure", value_name = "NAME", value_delimiter = ',', ignore_case = true)]
    measures: Vec<Measure>,
    /// Run only this router; may be repeated
    #[arg(long = "router", value_name = "NAME", value_delimiter = ',', ignore_case = true)]
    routers: Vec<Router>,
}

pub(crate) fn run(rounds: u32, selection: &Selection) -> Results<Router> {
    let mut results = Results::default();
    chosen_or_all(&selection.routers).iter().for_each(|&router| measure::warm_up(router));
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for measure in chosen_or_all(&selection.measures) {
            for &router in chosen_or_all(&selection.routers) {
                results.record(router, measure.take(router));
            }
        }
    }
    results
}

fn chosen_or_all<T: ValueEnum>(chosen: &[T]) -> &[T] {
    if chosen.is_empty() { T::value_variants() } else { chosen }
}
