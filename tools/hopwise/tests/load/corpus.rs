//! Public captures as loads, against what tshark reads in them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use hopwise_sim::scenario::Omission;

use crate::{load, resolve};

fn captures() -> Option<PathBuf> {
    let corpus = std::env::var_os("HOPWISE_CORPUS");
    if corpus.is_none() {
        println!("SKIP: HOPWISE_CORPUS is not set");
    }
    corpus.map(|corpus| Path::new(&corpus).join("captures"))
}

#[test]
fn each_file_is_played_or_refused_with_a_reason() {
    let Some(captures) = captures() else { return };
    let mut played = 0;
    for file in fs::read_dir(captures).unwrap().map(|file| file.unwrap().path()) {
        match resolve(&fs::read(&file).unwrap(), "movement = { model = 'grid', nodes = 9 }") {
            Ok(scenario) => {
                let outcome = hopwise_sim::run(&scenario);
                let packets = scenario.load.unwrap().report.packets;
                assert_eq!((outcome.sent, outcome.delivered), (packets, packets), "{file:?}");
                played += 1;
            }
            Err(error) => assert!(error.to_string().contains(" play"), "{file:?}: {error}"),
        }
    }
    assert!(played >= 10, "{played}");
}

#[test]
fn times_and_sizes_are_those_that_tshark_reads() {
    const UNICAST: &str =
        "ip && !(ip.dst#1 >= 224.0.0.0) && !(eth.dst.ig == 1) && !(wlan.da[0] & 1)";
    let Some(captures) = captures() else { return };
    for name in [
        "ns3-aodv-radiotap.pcap",
        "tcpdump-pptp.pcap",
        "tcpdump-tcp-handshake-nano.pcap",
        "wireshark-dhcp-nanosecond.pcapng",
        "wireshark-dns+icmp.pcapng.gz",
    ] {
        let path = captures.join(name);
        let mut tshark = Command::new("tshark");
        tshark.args("-n -T fields -E occurrence=f -e frame.time_relative -e ip.len".split(' '));
        let Ok(output) = tshark.args(["-Y", UNICAST, "-r"]).arg(&path).output() else {
            return println!("SKIP: tshark is not on the PATH");
        };
        let theirs = String::from_utf8(output.stdout).unwrap();
        let theirs = theirs.lines().map(|line| {
            let (time, bytes) = line.split_once('\t').unwrap();
            let nanos = time.replace('.', "").parse().unwrap();
            (Duration::from_nanos(nanos), bytes.parse::<u16>().unwrap().max(32))
        });
        let ours = load(&fs::read(&path).unwrap(), "").packets;
        let ours = Vec::from_iter(ours.iter().map(|packet| (packet.at, packet.bytes)));
        assert_eq!(ours, Vec::from_iter(theirs), "{name}");
    }
}

#[test]
fn real_offload_and_real_retries_are_undone() {
    let Some(captures) = captures() else { return };
    let read = |name| load(&fs::read(captures.join(name)).unwrap(), "");
    // The segment has 7,240 bytes behind 52 of headers.
    let segments = read("tcpdump-gso-ipv4.pcap").packets;
    assert_eq!(Vec::from_iter(segments.iter().map(|packet| packet.bytes)), [1500; 5]);
    let report = read("ns3-aodv-chain-regression-test-1-0.pcap").report;
    assert_eq!(report.left_out[&Omission::Retry], 6);
}
