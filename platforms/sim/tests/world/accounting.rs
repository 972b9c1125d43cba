//! Every packet ends as delivered, dropped or queued. `run` checks the sum.

use std::collections::BTreeSet;

use hopwise_stack::Switch;

use super::*;

#[test]
fn packets_add_up_in_turmoil() {
    let (mut reasons, mut queued, mut duplicates) = (BTreeSet::new(), 0, 0);
    for seed in 0..6 {
        for outcome in variants(&turmoil(seed)).map(|scenario| run(&scenario)) {
            queued += outcome.queued;
            duplicates += outcome.mac.duplicates;
            reasons.extend(outcome.drops.into_keys());
        }
    }
    assert!(queued > 0 && duplicates > 0);
    for reason in ["earlier_boot", "link_broken", "no_route", "node_stopped", "queue_full"] {
        assert!(reasons.contains(reason), "no `{reason}` in {reasons:?}");
    }
}

#[test]
fn packets_add_up_in_plain_ip() {
    let switches = vec![Switch::PlainIp, Switch::NoStartWait];
    let mut scenario = Scenario { protocol: Protocol::Aodv, switches, ..turmoil(1) };
    // With no boot ids and no wait, a restart could close a loop.
    scenario.faults.retain(|fault| !matches!(fault.kind, FaultKind::Restart(_)));
    let outcome = run(&scenario);
    assert!(outcome.delivered > 0 && outcome.dropped > 0, "{outcome:?}");
}

#[test]
fn packets_that_wait_for_a_route_are_queued() {
    let apart = still(&[(0.0, 0.0), (1000.0, 0.0)]);
    let outcome = run(&Scenario { flows: vec![cbr(A, B, 50.0)], duration: seconds(1.1), ..apart });
    assert_eq!((outcome.sent, outcome.queued), (5, 5));
}

#[test]
fn a_packet_whose_acks_are_lost_is_delivered_once_and_not_dropped() {
    let deaf = FaultKind::Link { a: B, b: A, loss: 1.0, one_way: true };
    let mut scenario = Scenario { flows: vec![cbr(A, B, 0.2)], ..line() };
    scenario.radio.rts = false;
    scenario.faults = vec![fault(5.0, deaf)];
    let outcome = run(&scenario);

    assert_eq!((outcome.sent, outcome.delivered), (2, 2));
    assert!(outcome.mac.duplicates >= 6, "{outcome:?}");
}
