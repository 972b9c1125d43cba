//! A simulation's count of table loops can rise, so its zeros mean something.

use std::time::Duration;

use hopwise_sim::NodeId;
use hopwise_sim::scenario::{Fault, FaultKind, Flow, Radio, Scenario, Track, Traffic, Waypoint};
use hopwise_stack::{Profile, Protocol, Switch};

const A: NodeId = NodeId(0);
const B: NodeId = NodeId(1);
const C: NodeId = NodeId(2);
const D: NodeId = NodeId(3);

/// A sends along A–B–C–D. Then D stops, and C restarts where only A hears it, and looks for D.
fn table_loops_after_a_relay_restarts(switches: &[Switch]) -> u64 {
    let at = Duration::from_millis;
    let track = |(x, y)| Track { waypoints: vec![Waypoint { at_s: 0.0, x, y }] };
    let link = |a, b, loss| FaultKind::Link { a, b, loss, one_way: false };
    let changes = [FaultKind::Stop(D), FaultKind::Restart(C), link(B, C, 1.0), link(A, C, 0.0)];
    let mut faults = vec![Fault { at: at(0), kind: link(A, C, 1.0) }];
    faults.extend(changes.map(|kind| Fault { at: at(32_000), kind }));
    let traffic = Traffic::Cbr { packets_per_second: 4.0, bytes: 64 };
    let flow = |from, start, stop| Flow { from, to: D, start: at(start), stop: at(stop), traffic };
    // The traffic begins after plain IP's wait at the start.
    let outcome = hopwise_sim::run(&Scenario {
        name: "restart".into(),
        seed: 1,
        duration: at(70_000),
        protocol: Protocol::Aodv,
        profile: Profile::Paper,
        switches: switches.into(),
        radio: Radio::default(),
        tracks: [(0.0, 0.0), (200.0, 0.0), (100.0, 170.0), (100.0, 400.0)].map(track).into(),
        positions: None,
        observes_paths: false,
        flows: vec![flow(A, 30_000, 32_000), flow(C, 32_100, 70_000)],
        faults,
        load: None,
    });
    assert!(outcome.delivered > 0, "A never had a route: {outcome:?}");
    outcome.table_loops
}

/// With no boot ids and no wait, A offers C the route that went through C's earlier self.
#[test]
fn a_relay_that_routes_at_once_after_a_restart_closes_a_loop_that_is_counted() {
    assert!(table_loops_after_a_relay_restarts(&[Switch::PlainIp, Switch::NoStartWait]) > 0);
}

#[test]
fn either_the_wait_or_a_boot_id_prevents_that_loop() {
    assert_eq!(table_loops_after_a_relay_restarts(&[Switch::PlainIp]), 0);
    assert_eq!(table_loops_after_a_relay_restarts(&[]), 0);
}
