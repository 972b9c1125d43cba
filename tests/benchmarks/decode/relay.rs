//! What capturing costs a relay, and the large capture that it leaves.

use std::fmt;
use std::path::Path;

use hopwise_tests::traffic::{iperf3_with, ping};
use hopwise_tests::{A, B, C, Mesh, Network, repository};
use tempfile::TempDir;

use crate::results::{Results, Sample};

const SECONDS: u32 = 5;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relay {
    #[default]
    Plain,
    Capturing,
}

pub(crate) fn run(rounds: u32) -> Results<Relay> {
    let mut results = Results::default();
    for _ in 0..rounds {
        results.record(Relay::Plain, measure(&[]));
        let folder = TempDir::new_in(repository().join("target")).expect("create a folder");
        let capture = folder.path().join("relay.pcapng").display().to_string();
        results.record(Relay::Capturing, measure(&["--capture", &capture]));
    }
    results
}

/// Has a relay carry TCP at 200 Mbit/s until its one capture file has so many bytes.
pub(super) fn record(capture: &Path, least_bytes: u64) {
    let (network, path) = (line(), capture.display().to_string());
    let mut mesh = start(&network, &["--capture", &path, "--capture-size", "1000GB"]);
    while capture.metadata().expect("the relay has made it").len() < least_bytes {
        iperf3_with(&network[A], &network[C], C.ipv4(), SECONDS, "--bitrate 200M");
    }
    mesh.terminate(B);
}

fn measure(flags: &[&str]) -> Vec<Sample> {
    let network = line();
    let mesh = start(&network, flags);
    let mut samples = Vec::new();
    for (load, limit) in [("offered 200 Mbit/s", "--bitrate 200M"), ("unlimited", "")] {
        let spent = || (mesh.process(B).cpu_time(), mesh.node(B).status().counters);
        let (cpu_before, before) = spent();
        let bits = 8.0 * iperf3_with(&network[A], &network[C], C.ipv4(), SECONDS, limit) as f64;
        let (cpu, after) = spent();
        let lost = after["capture_frames_lost"] - before["capture_frames_lost"];
        samples.extend([
            (format!("{load}: Mbit/s"), bits / 1e6 / f64::from(SECONDS)),
            (format!("{load}: CPU, s per Gbit"), (cpu - cpu_before).as_secs_f64() * 1e9 / bits),
            (format!("{load}: frames left out"), lost as f64),
        ]);
    }
    let peak = mesh.process(B).peak_resident_bytes() as f64 / 1e6;
    samples.push(("peak memory, MB".to_owned(), peak));
    samples
}

fn line() -> Network {
    let network = Network::unconnected(3);
    network.cable("near", A, B);
    network.cable("far", B, C);
    network
}

fn start<'a>(network: &'a Network, relay_flags: &[&str]) -> Mesh<'a> {
    let mut mesh = Mesh::empty(network);
    mesh.start_node(A, &["--link", "near"]);
    mesh.start_node(B, &[&["--link", "near", "--link", "far", "--no-tun"], relay_flags].concat());
    mesh.start_node(C, &["--link", "far"]);
    ping(&network[A], C.ipv4()).assert_answered();
    mesh
}

impl fmt::Display for Relay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plain => "relay",
            Self::Capturing => "with --capture",
        })
    }
}
