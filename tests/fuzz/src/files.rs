//! The simulator's input files. What is accepted must be fit to simulate.

use std::fs;
use std::path::PathBuf;

use hopwise_sim::input::{read_flows, read_movement};
use hopwise_sim::scenario::{Flow, PRESETS, Spec, Track};
use tempfile::TempDir;

use crate::words::explained;
use crate::{Target, texts};

const NS2: &str = "$node_(0) set X_ 10.5\n$node_(0) set Y_ 2e1\n$node_(0) set Z_ 0\n\
    $node_(1) set X_ 0\n$node_(1) set Y_ 0 # a comment\n$god_ set-dist 0 1 1\n\
    $ns_ at 1.0 \"$node_(0) setdest 100 200 5\"\n$ns_ at 3 \"$node_(1) set X_ 7\"\n";
const BONNMOTION: &str = "0 1.5 2 10 30 40 20 30 40\n0,0 5,5 5\n";
const FLOWS: &str = "src,dst,start_s,stop_s,rate_pps,bytes\n0,1,1,9.5,4,512\n";
const FLOWS_FROM_A_SPREADSHEET: &str =
    "sep=;\r\n\"dst\";src;start_s;stop_s;rate_pps;bytes\r\n0;1;1,5;9;4;64";
const FLOW_NODES: usize = 10;

const SCENARIOS: [&str; 3] = [
    "version = 1\nmovement.file = 'movement'\ntraffic.file = 'flows'",
    "version = 1\nprotocol = 'aodv'\nswitches = ['hellos']\nmovement.positions = [[0, 0], [9, 9]]",
    "version = 1\nduration = 30\nmovement = { model = 'grid', nodes = 9 }\n\
     traffic.flows = [{ src = 0, dst = 8, start = 1, stop = 28, rate_pps = 10 }]\n\
     [[faults]]\nat = 5\nkind = 'stop'\nnode = 4\n\
     [[faults]]\nat = 6\nkind = 'link'\nnodes = [0, 1]\nloss = 0.5\none_way = true",
];

pub(crate) const MOVEMENT_FILE: Target = Target {
    name: "movement-file",
    run: |bytes| {
        let tracks = explained(read_movement(&write(bytes)));
        tracks.iter().flatten().for_each(check_track);
    },
    seeds: || texts([NS2, BONNMOTION]),
};

pub(crate) const FLOW_FILE: Target = Target {
    name: "flow-file",
    run: |bytes| {
        let flows = explained(read_flows(&write(bytes), FLOW_NODES));
        flows.iter().flatten().for_each(|flow| check_flow(flow, FLOW_NODES));
    },
    seeds: || texts([FLOWS, FLOWS_FROM_A_SPREADSHEET]),
};

pub(crate) const SCENARIO_FILE: Target = Target {
    name: "scenario-file",
    run: |bytes| {
        let scenario = Spec::load(&write_confined(bytes)).and_then(|spec| spec.resolve());
        let Some(scenario) = explained(scenario) else { return };
        scenario.tracks.iter().for_each(check_track);
        scenario.flows.iter().for_each(|flow| check_flow(flow, scenario.tracks.len()));
    },
    seeds: || texts(PRESETS.iter().map(|preset| preset.toml).chain(SCENARIOS)),
};

fn check_track(Track { waypoints }: &Track) {
    assert!(!waypoints.is_empty());
    assert!(waypoints.is_sorted_by(|one, next| one.at_s <= next.at_s), "{waypoints:?}");
    assert!(waypoints.iter().all(|it| (it.at_s + it.x + it.y).is_finite()), "{waypoints:?}");
}

fn check_flow(flow: &Flow, nodes: usize) {
    assert!(flow.from != flow.to && flow.from.max(flow.to).index() < nodes, "{flow:?}");
    assert!(flow.start <= flow.stop, "{flow:?}");
}

/// Puts an input in a file, beside some that it may name.
pub(crate) fn write(bytes: &[u8]) -> PathBuf {
    thread_local!(static FOLDER: TempDir = {
        let folder = TempDir::with_prefix("hopwise-fuzz-").expect("create a folder");
        for (name, text) in [("movement", NS2), ("flows", FLOWS), ("scenario", SCENARIOS[0])] {
            fs::write(folder.path().join(name), text).expect("write a file");
        }
        folder
    });
    let path = FOLDER.with(|folder| folder.path().join("input"));
    // Some file systems flush a file that is emptied and written again.
    let _ = fs::remove_file(&path);
    fs::write(&path, bytes).expect("write the input");
    path
}

/// Like [`write()`], for TOML that names other files. With no escape, and a slash only as a prefix
/// length has it, after a digit or a colon, it can name none outside its folder.
pub(crate) fn write_confined(bytes: &[u8]) -> PathBuf {
    let mut previous = ' ';
    let tame = |next| {
        let ends_address = previous.is_ascii_digit() || previous == ':';
        previous = if next == '\\' || (next == '/' && !ends_address) { '_' } else { next };
        previous
    };
    write(String::from_utf8_lossy(bytes).chars().map(tame).collect::<String>().as_bytes())
}
