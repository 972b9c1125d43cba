//! CBR flows, and the figures made of them.

use super::*;

#[test]
fn every_packet_crosses_a_line_in_three_hops() {
    for scenario in variants(&Scenario { flows: vec![cbr(A, D, 4.0)], ..line() }) {
        let outcome = run(&scenario);

        assert_eq!((outcome.sent, outcome.delivery), (40, Some(1.0)));
        assert_eq!((outcome.data_hops, outcome.loop_ratio), (Some(3.0), Some(0.0)));
        // Three exchanges of over 3 ms each, and a share of the wait for the route.
        assert!((9.0..30.0).contains(&outcome.latency_ms.unwrap()), "{outcome:?}");
        assert_eq!(outcome.control["reply"].messages, 3);
        let mac = outcome.mac;
        assert_eq!(outcome.control_frames + 120, mac.broadcasts + mac.acks - mac.duplicates);
    }
}

#[test]
fn a_mesh_without_traffic_is_silent_and_has_no_ratios() {
    assert_eq!(run(&line()), Outcome::default());
}

#[test]
fn packets_of_any_size_arrive() {
    let of_size = |bytes| flow(A, D, Traffic::Cbr { packets_per_second: 1.0, bytes });
    let outcome = run(&Scenario { flows: [0, 5, 1472].map(of_size).into(), ..line() });
    assert_eq!((outcome.sent, outcome.delivered), (30, 30));
}

#[test]
fn a_link_lasts_while_its_ends_are_in_range() {
    let mut scenario = Scenario { flows: vec![cbr(A, B, 4.0)], ..still(&[(0.0, 0.0), (0.0, 0.0)]) };
    // It is 275 m away after 6.1 s.
    scenario.tracks[1].waypoints.push(Waypoint { at_s: 12.2, x: 550.0, y: 0.0 });
    assert_eq!(run(&scenario).delivered, 21);
}
