//! No damage makes the reader or the decoder panic, or write anything but one line for each frame.

use std::time::Duration;

use hopwise_pcap::{Frame, LinkType, Style};
use hopwise_sim::{NodeId, Setup};
use hopwise_stack::{Course, Point, Protocol};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::build::{Order, amsdu, gzip, ip_on_every_link, join, on_ethernet, snap, udp};
use crate::mesh::traffic;
use crate::{decode_file, json, line, whole};

fn files() -> Vec<Vec<u8>> {
    let parts =
        Order::BOTH.into_iter().flat_map(|order| [order.pcap_parts(), order.pcapng_parts()]);
    parts.map(|parts| join(&parts)).flat_map(|file| [gzip(&file), file]).collect()
}

fn frames() -> Vec<(LinkType, Vec<u8>)> {
    use Protocol::{Aodv, Dir, Dos, Edsr, LsrD, Slr};
    let mut mesh = [Dos, Aodv, Slr, LsrD, Dir, Edsr].map(|it| traffic(it, &[])).concat();
    mesh.push(with_a_course());
    let length_and_protocol = |frame: &Vec<u8>| (frame.len(), frame[3]);
    mesh.sort_by_key(length_and_protocol);
    mesh.dedup_by_key(|frame| length_and_protocol(frame));
    let mut frames = ip_on_every_link();
    frames.push((LinkType::RAW, udp(654, &[3; 28])));
    frames.push((LinkType::IEEE802_11, amsdu(&[0, 1, 2].map(|at| snap(0x88b5, &mesh[at])))));
    frames.extend(mesh.iter().map(|frame| (LinkType::ETHERNET, on_ethernet(frame))));
    frames
}

/// A request of PRE's, from the North Pole.
fn with_a_course() -> Vec<u8> {
    let mut mesh = Setup { protocol: Protocol::Pre, ..Setup::default() }.line(2);
    let course = Course::steady(Point::from_metres([0.0, 0.0, 6_356_752.0]), [1.0, 0.0, 0.0]);
    mesh.with_node(NodeId(0), |node, now| node.handle_position(now, course, Duration::MAX));
    mesh.stream(NodeId(0), NodeId(1), 1);
    mesh.frames()[0].payload.clone()
}

/// Places, and bytes for them. Small ones are likelier to be taken for lengths and types.
fn changes() -> impl Strategy<Value = Vec<(Index, u8)>> {
    vec((any::<Index>(), prop_oneof![0..9_u8, any::<u8>()]), 0..6)
}

fn changed(mut bytes: Vec<u8>, changes: Vec<(Index, u8)>) -> Vec<u8> {
    for (place, byte) in changes {
        *place.get_mut(&mut bytes) = byte;
    }
    bytes
}

proptest! {
    #![proptest_config(Config {
        cases: 20_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_damaged_file_gives_frames_in_order(file in select(files()), changes in changes()) {
        let (frames, error) = decode_file(&changed(file, changes));
        prop_assert!(frames.iter().zip(1..).all(|(frame, number)| frame["frame"] == number));
        prop_assert!(error.is_none_or(|error| !error.to_string().is_empty()));
    }

    #[test]
    fn a_damaged_frame_gives_one_line(
        (link_type, bytes) in select(frames()),
        changes in changes(),
        cut in any::<Option<Index>>(),
        is_snapped: bool,
    ) {
        let bytes = changed(bytes, changes);
        let kept = &bytes[..cut.map_or(bytes.len(), |cut| cut.index(bytes.len()))];
        let frame = Frame { bytes: kept, ..whole(link_type, if is_snapped { &bytes } else { kept }) };

        let (text, json) = (line(Style::Text, &frame, &[]), json(&frame, &[]));
        let info = json["info"].as_str().unwrap();
        prop_assert!(!info.is_empty() && info.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
        let ending = format!("{info}\n");
        prop_assert!(text.ends_with(&ending), "{}", text);
    }
}
