//! The simulator's speed beside ns-2's, and how its costs grow with the number of nodes.

pub(crate) mod protocols;
mod setting;
mod simulator;

use hopwise_stack::Protocol;
use nix::sys::resource::{UsageWho, getrusage};

use crate::results::Results;
use setting::Setting;
pub(crate) use simulator::Simulator;

/// The papers' settings. The heavy ones are cut short, since ns-2 would take minutes.
const COMPARED: [Setting; 3] = [
    Setting::strip(50, (1500.0, 300.0), 10, 900.0),
    Setting::strip(50, (1500.0, 300.0), 30, 200.0),
    Setting::strip(100, (2200.0, 600.0), 30, 120.0),
];

pub(crate) fn run(rounds: u32) -> Results<Simulator> {
    let mut results = Results::default();
    record_memory(&mut results);
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for setting in COMPARED {
            compare(&mut results, setting, round.into());
        }
        for nodes in [100, 1000] {
            let files = Setting::square(nodes, 100.0).write(round.into());
            let (cpu_s, outcome) = simulator::hopwise(&files, Protocol::Aodv);
            let cost = cpu_s * 1e9 / outcome.events as f64;
            results
                .record(Simulator::Hopwise, vec![(format!("{nodes} nodes: ns per event"), cost)]);
        }
    }
    results
}

/// This must come first, since the kernel reports only the largest of all children so far.
fn record_memory(results: &mut Results<Simulator>) {
    let (cpu_s, outcome) =
        simulator::hopwise(&Setting::square(10_000, 30.0).write(1), Protocol::Aodv);
    let kilobytes = getrusage(UsageWho::RUSAGE_CHILDREN).expect("ask for usage").max_rss();
    let samples = [
        ("peak memory, MB", kilobytes as f64 * 1024.0 / 1e6),
        ("ns per event", cpu_s * 1e9 / outcome.events as f64),
        ("delivery", outcome.figures.delivery),
    ];
    let name = |(measure, value)| (format!("10000 nodes: {measure}"), value);
    results.record(Simulator::Hopwise, samples.map(name).into());
}

fn compare(results: &mut Results<Simulator>, setting: Setting, seed: u64) {
    let files = setting.write(seed);
    for simulator in [Simulator::Hopwise, Simulator::Ns2] {
        let (cpu_s, figures) = simulator.run(&files);
        let samples = [
            ("CPU, s", cpu_s),
            ("delivery", figures.delivery),
            ("control per delivered", figures.control_per_delivered),
        ];
        let name = |(measure, value)| (format!("{setting}: {measure}"), value);
        results.record(simulator, samples.map(name).into());
    }
}
