//! ns-3's captures of its own RFC 3561, held against tshark's reading of them.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use hopwise_pcap::replay::{Address, Options};
use hopwise_pcap::survey::Outcome;

use crate::capture::{Replayed, replay_bytes};

const CHAIN: &str = "ns3-aodv-chain-regression-test-1-0.pcap";
const RADIOTAP: &str = "ns3-aodv-radiotap.pcap";

fn corpus(name: &str) -> Option<PathBuf> {
    let Some(corpus) = std::env::var_os("HOPWISE_CORPUS") else {
        println!("SKIP: HOPWISE_CORPUS is not set");
        return None;
    };
    Some(Path::new(&corpus).join("captures").join(name))
}

fn replay(path: &Path, node: &str, until: Option<Duration>) -> Replayed {
    let options = Options { node: Some(Address::Ip(address(node))), until, ..Options::default() };
    replay_bytes(&std::fs::read(path).unwrap(), &options)
}

fn address(text: &str) -> IpAddr {
    text.parse().unwrap()
}

fn tshark<const N: usize>(path: &Path, filter: &str, fields: [&str; N]) -> Vec<[String; N]> {
    let mut command = Command::new("tshark");
    command.arg("-nr").arg(path).args(["-Y", filter, "-T", "fields"]);
    let output = command.args(fields.iter().flat_map(|field| ["-e", field])).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let row = |line: &str| Vec::from_iter(line.split('\t').map(str::to_owned)).try_into().unwrap();
    String::from_utf8(output.stdout).unwrap().lines().map(row).collect()
}

#[test]
fn the_figures_are_tshark_s() {
    if Command::new("tshark").arg("--version").output().is_err() {
        return println!("SKIP: tshark is not installed");
    }
    for path in [CHAIN, RADIOTAP].into_iter().map_while(corpus) {
        let summary =
            replay_bytes(&std::fs::read(&path).unwrap(), &Options::default()).summary.unwrap();

        let speakers = BTreeSet::from_iter(tshark(&path, "aodv", ["ip.src", "wlan.ta"]));
        let nodes = summary
            .nodes
            .iter()
            .map(|it| [it.addresses[0].to_string(), it.link_addresses[0].clone()]);
        assert_eq!(BTreeSet::from_iter(nodes), speakers);

        let unicast = "wlan.fc.type == 2 && wlan.ra != ff:ff:ff:ff:ff:ff";
        let (mut numbers, mut links) = (BTreeSet::new(), BTreeMap::<_, (u64, u64)>::new());
        for [from, to, number, retry] in
            tshark(&path, unicast, ["wlan.ta", "wlan.ra", "wlan.seq", "wlan.fc.retry"])
        {
            let is_new = numbers.insert((from.clone(), number));
            let (frames, retries) = links.entry((from, to)).or_default();
            *frames += u64::from(is_new);
            *retries += u64::from(!is_new || ["1", "True"].contains(&&*retry));
        }
        let ours = summary.links.iter().cloned();
        let ours =
            ours.map(|it| ((it.from_link_address, it.to_link_address), (it.frames, it.retries)));
        assert_eq!(BTreeMap::from_iter(ours), links);

        let requests =
            BTreeSet::from_iter(tshark(&path, "aodv.type == 1", ["aodv.orig_ip", "aodv.rreq_id"]));
        assert_eq!(
            summary.discoveries.iter().map(|it| it.requests).sum::<u64>(),
            requests.len() as u64
        );
        let first = &summary.discoveries[0];
        let answer = format!(
            "aodv.type == 2 && ip.dst == {} && aodv.dest_ip == {}",
            first.origin, first.destination
        );
        let [time, through] = &tshark(&path, &answer, ["frame.time_relative", "ip.src"])[0];
        assert!(
            (first.time_s + first.after_s.unwrap() - time.parse::<f64>().unwrap()).abs() < 2e-6
        );
        assert_eq!(first.through, Some(address(through)));

        let errors = tshark(&path, "aodv.type == 3", ["ip.src", "aodv.unreach_dest_ip"]);
        let errors = errors
            .iter()
            .flat_map(|[sender, all]| all.split(',').map(|it| (address(sender), address(it))));
        let ours = summary.route_errors.iter().map(|it| (it.sender, it.destination));
        assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(errors));
    }
}

#[test]
fn the_chain_s_relay_loses_its_route_as_ns_3_s_did() {
    let Some(path) = corpus(CHAIN) else { return };
    let (last, before) = (address("10.1.1.5"), Some(Duration::from_secs(3)));
    assert_eq!(replay(&path, "10.1.1.2", before).next_hop(last), Some(address("10.1.1.3")));
    // The file holds the third node's frames, which the first cannot hear.
    let first = replay(&path, "10.1.1.1", before);
    assert_eq!(first.next_hop(last), Some(address("10.1.1.2")));
    assert!(first.lines.iter().all(|line| line.neighbour != Some(address("10.1.1.3"))));

    let relay = replay(&path, "10.1.1.2", None);
    let summary = relay.summary.as_ref().unwrap();
    let outcomes = Vec::from_iter(summary.discoveries.iter().map(|it| it.outcome));
    assert_eq!(outcomes, [Outcome::Answered, Outcome::Unanswered]);
    let removals = relay.of_kind("successor_removed");
    let removal = removals.iter().find(|line| line.destination == Some(last)).unwrap();
    assert!((removal.time_s - summary.route_errors[0].time_s).abs() < 0.01);
}

#[test]
fn a_hop_that_ns_3_prefers_and_the_stack_does_not_is_pointed_out() {
    let Some(path) = corpus(RADIOTAP) else { return };
    let replayed = replay(&path, "10.0.0.3", None);
    let [line] = replayed.of_kind("disagreement")[..] else { panic!("{}", replayed.text()) };
    assert_eq!(
        (line.destination, line.neighbour),
        (Some(address("10.0.0.4")), Some(address("10.0.0.1")))
    );
}
