//! A node's own capture, read as a plain one, in which only the start record names anybody.

use std::io::Cursor;
use std::time::Duration;

use hopwise_pcap::Reader;
use hopwise_pcap::record::{Recorder, Start};
use hopwise_pcap::replay::Options;

use crate::as_node;
use crate::capture::{Capture, replay_bytes};
use crate::world::{A, B, C, CHAIN, PLAIN, Setting, WIRED, World, ip};

/// Ethernet's header, the version and the type.
const RECORD_HEADER: usize = 16;
const EXCUSE: &str = "cannot restore the state";

/// B's capture of a flow that is under way, too short for any routing message.
fn record(setting: Setting, packets: usize) -> Vec<u8> {
    let mut world = World::new(setting, &CHAIN[..2]);
    world.send(A, C, 150, 100);
    record_of(&mut world, |world| world.send(A, C, packets, 100))
}

/// B's capture of `play`.
pub(crate) fn record_of(world: &mut World, play: impl FnOnce(&mut World)) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let names = Box::new(|_| "eth0".to_owned());
    let mut recorder = Recorder::create(file.path(), None, Duration::ZERO, names).unwrap();
    recorder.start(&Start::of_running(&mut world.nodes[B], world.now), 0).unwrap();
    play(world);
    recorder.add(world.nodes[B].tape().unwrap()).unwrap();
    std::fs::read(file.path()).unwrap()
}

/// The same, as if a version with another kind of state had written it.
pub(crate) fn with_foreign_state(file: Vec<u8>) -> Capture {
    let (mut reader, mut frames) = (Reader::new(Cursor::new(file)).unwrap(), Vec::new());
    while let Some(frame) = reader.next_frame().unwrap() {
        frames.push((frame.time.unwrap(), frame.bytes.to_vec()));
    }
    let mut start: serde_json::Value =
        serde_json::from_slice(&frames[0].1.split_off(RECORD_HEADER)).unwrap();
    start["state"] = serde_json::json!({ "bytes": 1, "crc32": crc32fast::hash(&[0]) });
    frames[0].1.extend(start.to_string().bytes());
    frames[1].1.splice(RECORD_HEADER.., [0]);
    Capture { link_type: 1, frames, snap_length: 65_535 }
}

#[test]
fn the_start_record_names_the_node() {
    for setting in [Setting { is_sealed: true, ..WIRED }, PLAIN] {
        let replayed = replay_bytes(&record(setting, 10), &as_node(B));
        replayed.assert_says("the node is 10.42.0.2");
        assert!(replayed.next_hop(ip(C)).is_some(), "{}", replayed.text());
        assert!(replayed.of_kind("packet_dropped").is_empty(), "{}", replayed.text());
        let summary = replayed.summary.unwrap();
        assert_eq!(summary.nodes.iter().filter(|node| node.addresses == [ip(B)]).count(), 1);
        assert!(summary.links.iter().any(|link| (link.from, link.frames) == (Some(ip(B)), 10)));
    }
}

#[test]
fn plain_ip_data_is_replayed_where_the_state_cannot_be_restored() {
    let replayed = with_foreign_state(record(PLAIN, 10)).replay(&Options::default());
    replayed.assert_says(EXCUSE);
    replayed.assert_says("the node is 10.42.0.2, which wrote this file");
    assert!(replayed.next_hop(ip(C)).is_some(), "{}", replayed.text());
}

#[test]
fn a_refusal_keeps_the_reason_for_not_replaying_exactly() {
    let replayed = with_foreign_state(record(PLAIN, 0)).replay(&Options::default());
    replayed.assert_refused(EXCUSE);
    replayed.assert_refused("belongs to a mesh");
}
