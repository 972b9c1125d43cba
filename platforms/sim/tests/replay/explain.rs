//! One packet's way through a node.

use std::time::Duration;

use hopwise_pcap::replay::Options;
use hopwise_sim::{Mesh, NodeId, Setup};
use hopwise_stack::{Key, Protocol, Switch};

use crate::*;

fn options(frame: u64) -> Options {
    Options { keys: vec![Key::new([1; 32])], explain: Some(frame), ..Options::default() }
}

/// The number of the last packet that a node's host sent or got.
fn last_host_packet(capture: &[u8]) -> u64 {
    frames(capture).iter().rfind(|(_, bytes)| bytes[..12] == [0; 12]).unwrap().0
}

/// Checks that the story of a frame's packet has these parts in order, and ends with the last.
#[track_caller]
fn assert_story(capture: &[u8], frame: u64, parts: &[&str]) -> Vec<String> {
    let story =
        Vec::from_iter(replayed(capture, &options(frame)).0.into_iter().map(|line| line.text));
    let mut lines = story.iter();
    let is_told = parts.iter().all(|part| lines.any(|line| line.contains(part)));
    assert!(is_told && lines.next().is_none(), "{parts:?} in {story:#?}");
    story
}

fn send_one(mesh: &mut Mesh) {
    mesh.send(A, D, 1);
    mesh.run_until_idle();
}

#[test]
fn a_first_packet_waits_for_a_route_and_is_found_from_the_frame_that_it_leaves_in() {
    for keys in [vec![], vec![Key::new([1; 32])]] {
        let [capture, ..] = record(Setup { keys, ..Setup::default() }, send_one);
        let parts = [
            "UDP, 128 bytes, 10.42.0.1 > 10.42.0.4) comes from the host",
            "waits for a route to 10.42.0.4",
            "is 2 hops away",
            "hops 2, cost 2.00",
            "has it after",
        ];
        let story = assert_story(&capture, last_host_packet(&capture), &parts);

        let (_, number) = story.iter().find_map(|line| line.split_once(" in frame ")).unwrap();
        let sent = number.split(';').next().unwrap().parse().unwrap();
        assert_eq!(assert_story(&capture, sent, &parts), story);
    }
}

#[test]
fn a_packet_on_a_cut_link_is_repeated_and_then_takes_the_other_hop() {
    let mut relays = [B, C];
    let [capture, ..] = record(Setup::default(), |mesh| {
        mesh.stream(A, D, 10);
        relays.sort_by_key(|&relay| relay != mesh.next_hop(A, D));
        mesh.cut(A, relays[0]);
        send_one(mesh);
    });
    let [cut, other] = relays.map(NodeId::ipv4);
    let parts = [
        format!("it goes to {cut}"),
        format!("repeat 1 goes to {cut}"),
        format!("neighbour {cut} is suspect"),
        format!("the hop to {cut} has failed"),
        format!("it goes to {other}"),
        format!("{other} has it"),
    ];
    assert_story(&capture, last_host_packet(&capture), &parts.each_ref().map(String::as_str));
}

#[test]
fn a_dropped_packet_is_found_from_the_timeline_and_has_its_reason() {
    for (to, wait, reason) in [
        ("10.42.0.99", "waits for a route to 10.42.0.99", "(no_route): no route"),
        ("192.0.2.1", "waits for a node to announce 192.0.2.1", "(outside_mesh): its destination"),
    ] {
        let [capture, ..] = record(Setup::default(), |mesh| {
            mesh.send_to(A, to.parse().unwrap(), 100);
            mesh.stream(A, D, 10);
            mesh.run_for(Duration::from_secs(10));
        });
        let (lines, _) = replayed(&capture, &Options::default());
        let frame = lines.iter().find_map(|line| line.packet_frame).unwrap();
        assert_story(&capture, frame, &[to, wait, reason]);
    }
}

#[test]
fn a_burst_waits_for_room() {
    let [capture, ..] = record(Setup::default(), |mesh| {
        send_one(mesh);
        mesh.send(A, D, 100);
        mesh.run_until_idle();
    });
    let parts = ["queued for 10.42.0.4, as one of 100 packets", "waits for room", "has it"];
    assert_story(&capture, last_host_packet(&capture), &parts);
}

#[test]
fn a_delivered_packet_is_followed_from_its_first_fragment() {
    let [.., capture] = record(Setup { mtu: 600, ..Setup::default() }, |mesh| {
        mesh.send_to(A, D.ipv6(), 1300);
        mesh.run_until_idle();
    });
    let parts = ["comes from 10.42.0.", "the rest of its fragments", "the host takes it"];
    assert_story(&capture, last_host_packet(&capture), &parts);
}

#[test]
fn plain_ip_is_followed_too() {
    let setup = Setup {
        protocol: Protocol::Aodv,
        switches: vec![Switch::PlainIp, Switch::NoStartWait],
        ..Setup::default()
    };
    let [capture, ..] = record(setup, send_one);
    assert_story(&capture, last_host_packet(&capture), &["it goes to 10.42.0.", "never says"]);
}

#[test]
fn a_frame_without_a_packet_is_called_that() {
    let [capture, ..] = record(Setup::default(), send_one);
    let trouble =
        |frame| try_replay(&capture, &options(frame)).unwrap().1.trouble.unwrap().to_string();
    let (request, _) = frames(&capture)[1];

    assert!(trouble(request).contains("carries no packet"));
    assert!(trouble(1).contains("no packet"));
    assert!(trouble(9999).contains("ends before it"));
    assert_story(&capture, request + 1, &["leaves the node no new packet", "is unproven"]);
}
