//! Scripted stops, restarts and link faults.

use super::*;

fn link(a: NodeId, b: NodeId, loss: f64) -> FaultKind {
    FaultKind::Link { a, b, loss, one_way: false }
}

#[test]
fn traffic_goes_round_a_cut_link_or_a_stopped_relay() {
    let diamond = still(&[(0.0, 0.0), (200.0, 100.0), (200.0, -100.0), (400.0, 0.0)]);
    for failure in [link(A, B, 1.0), FaultKind::Stop(B)] {
        // C is away at first, so the route is through B.
        let faults = [(0.0, FaultKind::Stop(C)), (3.0, FaultKind::Restart(C)), (5.1, failure)];
        let faults = faults.map(|(at_s, kind)| fault(at_s, kind)).into();
        let outcome = run(&Scenario { flows: vec![cbr(A, D, 4.0)], faults, ..diamond.clone() });

        assert_eq!(outcome.delivery, Some(1.0));
        assert!(outcome.mac.failures > 0);
    }
}

#[test]
fn a_cut_stops_delivery_until_it_heals() {
    let delivered =
        |faults| run(&Scenario { flows: vec![cbr(A, D, 4.0)], faults, ..line() }).delivered;
    let cut = fault(3.1, link(B, C, 1.0));

    assert_eq!(delivered(vec![cut]), 9);
    assert!(delivered(vec![cut, fault(8.0, link(B, C, 0.0))]) >= 9 + 12);
}

#[test]
fn a_stopped_node_loses_what_it_held_and_sends_nothing() {
    let apart = still(&[(0.0, 0.0), (1000.0, 0.0)]);
    let faults = vec![fault(1.1, FaultKind::Stop(A))];
    let outcome = run(&Scenario { flows: vec![cbr(A, B, 50.0)], faults, ..apart });

    assert_eq!(outcome.sent, 5);
    assert_eq!(outcome.drops, [("node_stopped".into(), 5)].into());
    assert!(outcome.control["request"].messages > 0);
}

#[test]
fn delivery_resumes_after_a_relay_restarts() {
    let faults = vec![fault(5.1, FaultKind::Restart(C))];
    for scenario in variants(&Scenario { flows: vec![cbr(A, D, 4.0)], faults, ..line() }) {
        let outcome = run(&scenario);
        assert_eq!(outcome.drops["earlier_boot"], 1);
        assert!(outcome.delivered >= 37, "{outcome:?}");
    }
}
