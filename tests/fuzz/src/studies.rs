//! A sweep's file, and the results from which a report is made.

use std::io::sink;
use std::num::NonZeroUsize;
use std::path::Path;

use hopwise_study::{Journal, Results, Selection, Source, Stale, Summary, Sweep, export, page};

use crate::files::{write, write_confined};
use crate::words::explained;
use crate::{Target, texts};

const SMALL_SWEEP: &str = "version = 1\ntitle = 'Small'\nseeds = 2\nset.duration = 2\n\
    [axis]\nkey = 'radio.range'\nvalues = [100, 250]\n\
    [[scenario]]\nname = 'pair'\nfile = 'scenario'\n\
    [[variant]]\nname = 'dos'\n[[variant]]\nname = 'aodv'\nprotocol = 'aodv'\n\
    [[reference]]\nclaim = 'Alike.'\nmetric = 'delivery'\nvariant = 'dos'\nover = 'aodv'\nvalue = 1";

pub(crate) const SWEEP_FILE: Target = Target {
    name: "sweep-file",
    run: |bytes| drop(sweep(bytes)),
    seeds: || {
        let built_in = Source::find(Path::new("ablation")).expect("it is built in");
        texts([SMALL_SWEEP, &built_in.text])
    },
};

pub(crate) const RESULTS_FILE: Target =
    Target { name: "results-file", run: report, seeds: || vec![results_of_a_small_sweep()] };

fn sweep(bytes: &[u8]) -> Option<Sweep> {
    explained(
        Source::find(&write_confined(bytes)).and_then(|source| Sweep::new(source, Vec::new())),
    )
}

fn report(bytes: &[u8]) {
    let Some(results) = explained(Results::load(&write(bytes))) else { return };
    let summary = Summary::of(&results);
    page::write(&summary, &mut sink()).expect("write the page");
    export::means(&summary, &mut sink()).expect("write the means");
    export::runs(&results, &mut sink()).expect("write the runs");
}

fn results_of_a_small_sweep() -> Vec<u8> {
    let sweep = sweep(SMALL_SWEEP.as_bytes()).expect("the sweep is valid");
    let selection = Selection { seeds: sweep.seeds.clone(), only: Vec::new(), shard: None };
    let plan = sweep.plan(&selection).expect("it selects everything");
    let journal = Journal::open(&write(b""), &sweep, Stale::Refuse).expect("open the results");
    let results = hopwise_study::run(&sweep, &plan, journal, NonZeroUsize::MIN).expect("run it");
    let mut bytes = Vec::new();
    results.write(&mut bytes).expect("write to memory");
    bytes
}
