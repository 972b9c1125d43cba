//! What a replay says of positions, and of the routes that they end.

use std::time::Duration;

use hopwise_pcap::replay::Options;
use hopwise_sim::{Mesh, Setup};
use hopwise_stack::{Course, Point, Protocol};

use crate::*;

/// 0 N, 0 E, at sea level.
const GULF_OF_GUINEA: [f64; 3] = [6_378_137.0, 0.0, 0.0];

fn tell(mesh: &mut Mesh, id: NodeId, speed: f64, good_for_s: u64) {
    let course = Course::steady(Point::from_metres(GULF_OF_GUINEA), [0.0, speed, 0.0]);
    let good_for = Duration::from_secs(good_for_s);
    mesh.with_node(id, |node, now| node.handle_position(now, course, good_for));
}

fn uiop() -> Setup {
    Setup { protocol: Protocol::Uiop, ..Setup::default() }
}

#[test]
fn a_position_is_told_when_it_comes_and_when_it_goes() {
    let [capture, ..] = record(uiop(), |mesh| {
        tell(mesh, A, 12.5, 1);
        tell(mesh, A, 13.0, 1);
        mesh.run_for(Duration::from_secs(2));
        mesh.stream(A, D, 1);
        tell(mesh, A, 0.0, 60);
        mesh.with_node(A, |node, now| node.handle_position_lost(now));
        mesh.with_node(A, |node, now| node.handle_position_lost(now));
    });
    let (lines, _) = replayed(&capture, &Options::default());
    let told = lines.iter().filter(|line| line.kind.starts_with("position"));
    let expected = [
        ("position", "is at 0.000000N 0.000000E 0.0 m, moving at 12.5 m/s"),
        ("position_lost", "has had no new position in time, and routes on without predictions"),
        ("position", "is at 0.000000N 0.000000E 0.0 m, at rest"),
        ("position_lost", "has lost its position, and routes on without predictions"),
    ];
    assert_eq!(Vec::from_iter(told.map(|line| (line.kind, line.text.as_str()))), expected);
}

#[test]
fn a_predicted_end_is_explained() {
    let [capture, ..] = record(uiop(), |mesh| {
        for id in mesh.ids() {
            mesh.set_link(id, |link| link.range_m = Some(200));
            tell(mesh, id, if id == D { 10.0 } else { 0.0 }, 60);
        }
        for _ in 0..21 {
            mesh.send(A, D, 1);
            mesh.run_for(Duration::from_secs(1));
        }
    });
    let (lines, ending) = replayed(&capture, &Options::default());
    assert_eq!(ending.verdict.unwrap().first_difference, None);
    let reason = "(ended): positions say that it is about to break";
    assert!(lines.iter().any(|line| line.text.ends_with(reason)), "{lines:#?}");

    let first_packet = frames(&capture).iter().find(|(_, bytes)| bytes[..12] == [0; 12]).unwrap().0;
    let options = Options { explain: Some(first_packet), ..Options::default() };
    let (story, _) = replayed(&capture, &options);
    assert!(story.iter().any(|line| line.text.contains(", ends in 20.0 s")), "{story:#?}");
}

#[test]
fn dos_replays_exactly_through_a_preemption_and_a_fallback() {
    let mut sent = [0; 4];
    let captures = record(Setup::default(), |mesh| {
        for id in mesh.ids() {
            mesh.set_link(id, |link| link.range_m = Some(200));
            tell(mesh, id, if id == D { 20.0 } else { 0.0 }, 60);
        }
        for _ in 0..24 {
            mesh.send(A, D, 1);
            mesh.run_for(Duration::from_millis(500));
        }
        let counters = mesh.node(A).counters();
        assert_eq!((counters.min_life_fallbacks, counters.preemptions), (1, 1));
        sent = [A, B, C, D].map(|id| mesh.node(id).counters().frames_sent);
    });
    for (capture, sent) in captures.iter().zip(sent) {
        let (lines, ending) = replayed(capture, &Options::default());
        let verdict = ending.verdict.unwrap();
        assert_eq!((verdict.first_difference, verdict.frames_matched), (None, sent));
        assert!(lines.iter().any(|line| line.kind == "position"), "{lines:#?}");
    }
}
