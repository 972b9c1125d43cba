//! One router's run through the plan.

use std::collections::BTreeMap;
use std::path::Path;
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use hopwise_tests::traffic::{Journey, follow_timetable};
use hopwise_tests::{HostId, Network};

use super::fleet::{Fleet, Remains};
use super::plan::{Change, Plan};
use super::timeline::Timeline;
use crate::contender::Contender;

/// Memory is read at the end of each of so many equal parts of a run.
const MEMORY_READINGS: u32 = 10;

/// All that was observed.
pub(super) struct Trial {
    pub(super) contender: Contender,
    pub(super) timeline: Timeline,
    pub(super) journeys: Vec<Journey>,
    pub(super) remains: Remains,
    /// Each reading of the resident bytes of the daemons that ran throughout.
    pub(super) memory: Vec<BTreeMap<HostId, u64>>,
}

enum Step {
    Make(Change),
    ReadMemory,
}

impl Trial {
    pub(super) fn run(contender: Contender, plan: &Plan, logs: Option<&Path>) -> Self {
        eprintln!("{contender}: starting");
        let network = Network::new(plan.hosts, &plan.links);
        let mut fleet = Fleet::start(contender, &network, logs);
        let (mut made, mut memory) = (Vec::new(), Vec::new());

        let start = Instant::now();
        let journeys = thread::scope(|scope| {
            let traffic = scope.spawn(|| follow_timetable(&network, start, &plan.traffic));
            for (at, step) in steps(plan) {
                sleep(at.saturating_sub(start.elapsed()));
                match step {
                    Step::Make(change) => {
                        make(change, &network, &mut fleet);
                        made.push((start.elapsed(), change));
                    }
                    Step::ReadMemory => {
                        memory.push(fleet.memory());
                        eprintln!("{contender}: {} s of {}", at.as_secs(), plan.length.as_secs());
                    }
                }
            }
            traffic.join().expect("carry the traffic")
        });

        let timeline = Timeline::new(plan.hosts, &plan.links, made);
        for reading in &mut memory {
            reading.retain(|&host, _| timeline.stayed_up(host, Duration::ZERO..Duration::MAX));
        }
        Self { contender, timeline, journeys, remains: fleet.finish(), memory }
    }
}

fn steps(plan: &Plan) -> Vec<(Duration, Step)> {
    let changes = plan.changes.iter().map(|&(at, change)| (at, Step::Make(change)));
    let readings =
        (1..=MEMORY_READINGS).map(|part| (plan.length * part / MEMORY_READINGS, Step::ReadMemory));
    let mut steps: Vec<_> = changes.chain(readings).collect();
    steps.sort_by_key(|&(at, _)| at);
    steps
}

fn make(change: Change, network: &Network, fleet: &mut Fleet<'_>) {
    match change {
        Change::Cut((one, other)) => network.medium().cut(one, other),
        Change::Restore((one, other)) => network.medium().connect(one, other),
        Change::Kill(host) => fleet.kill(host),
        Change::Restart(host) => fleet.start_daemon(host),
    }
}
