//! Runs either simulator, and reads what came of it.

use std::collections::HashSet;
use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use hopwise_stack::Protocol;
use hopwise_tests::{Outcome, hopwise::binary, repository};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde::Deserialize;

use super::setting::{Files, Setting};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Simulator {
    #[default]
    Hopwise,
    Ns2,
}

#[derive(Deserialize)]
pub(super) struct Figures {
    pub(super) delivery: f64,
    pub(super) control_per_delivered: f64,
}

#[derive(Deserialize)]
pub(super) struct HopwiseOutcome {
    #[serde(flatten)]
    pub(super) figures: Figures,
    pub(super) events: u64,
}

impl Simulator {
    /// The CPU seconds that a run takes, and its figures.
    pub(super) fn run(self, files: &Files) -> (f64, Figures) {
        match self {
            Self::Hopwise => {
                let (cpu_s, outcome) = hopwise(files, Protocol::Aodv);
                (cpu_s, outcome.figures)
            }
            Self::Ns2 => ns2(files),
        }
    }
}

impl fmt::Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Hopwise => "hopwise",
            Self::Ns2 => "ns-2",
        })
    }
}

pub(super) fn hopwise(files: &Files, protocol: Protocol) -> (f64, HopwiseOutcome) {
    let mut command = Command::new(binary());
    command.args(["sim", "--json", "--protocol", protocol.name(), "--profile", "paper"]);
    command.arg("--movement").arg(&files.movement).arg("--flows").arg(&files.flows);
    command.arg("--duration").arg(files.setting.seconds.to_string());
    let (cpu_s, json) = timed(&mut command);
    (cpu_s, serde_json::from_str(&json).expect("hopwise prints its figures"))
}

fn ns2(files: &Files) -> (f64, Figures) {
    let Setting { nodes, area: (width, height), seconds, .. } = files.setting;
    let trace = files.folder.path().join("trace");
    let mut command = Command::new("ns");
    command.arg(repository().join("tests/benchmarks/sim/aodv.tcl"));
    command.args([&files.movement, &files.flows, &trace]);
    command.args([nodes as f64, width, height, seconds].map(|number| number.to_string()));
    (timed(&mut command).0, read_trace(&trace))
}

/// Runs a command, and returns its user CPU seconds and its output.
fn timed(command: &mut Command) -> (f64, String) {
    let so_far = || getrusage(UsageWho::RUSAGE_CHILDREN).expect("ask for usage").user_time();
    let before = so_far();
    let output = Outcome::of(command).expect_success();
    ((so_far() - before).num_microseconds() as f64 / 1e6, output)
}

fn read_trace(path: &Path) -> Figures {
    let (mut sent, mut control, mut delivered) = (0.0, 0.0, HashSet::new());
    for line in BufReader::new(File::open(path).expect("open ns-2's trace")).lines() {
        let line = line.expect("read ns-2's trace");
        // What happened, when, at which node and layer, why, and the packet's number and type.
        match line.split_whitespace().take(7).collect::<Vec<_>>()[..] {
            ["s", _, _, "AGT", _, _, "cbr"] => sent += 1.0,
            ["r", _, _, "AGT", _, number, "cbr"] => drop(delivered.insert(number.to_owned())),
            ["s" | "f", _, _, "RTR", _, _, "AODV"] => control += 1.0,
            _ => {}
        }
    }
    let delivered = delivered.len() as f64;
    Figures { delivery: delivered / sent, control_per_delivered: control / delivered }
}
