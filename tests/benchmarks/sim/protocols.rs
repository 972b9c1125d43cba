//! What each protocol makes one event of the simulator cost, beside AODV.

use std::fmt;

use hopwise_stack::Protocol;

use super::setting::Setting;
use super::simulator;
use crate::results::Results;

const SETTINGS: [Setting; 2] = [
    Setting::strip(50, (1500.0, 300.0), 10, 300.0),
    Setting::strip(100, (2200.0, 600.0), 30, 60.0),
];

/// A protocol, by its place in the list. The default is the baseline.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entrant(usize);

fn protocols() -> Vec<Protocol> {
    let mut protocols = Protocol::ALL.to_vec();
    protocols.sort_by_key(|&protocol| protocol != Protocol::Aodv);
    protocols
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        protocols()[self.0].fmt(f)
    }
}

pub(crate) fn run(rounds: u32) -> Results<Entrant> {
    let mut results = Results::default();
    for (round, setting) in (1..=rounds).flat_map(|round| SETTINGS.map(|each| (round, each))) {
        let files = setting.write(round.into());
        for (place, protocol) in protocols().into_iter().enumerate() {
            let (cpu_s, outcome) = simulator::hopwise(&files, protocol);
            let cost = cpu_s * 1e9 / outcome.events as f64;
            results.record(Entrant(place), vec![(format!("{setting}: ns per event"), cost)]);
        }
    }
    results
}
