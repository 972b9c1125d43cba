//! Nodes that are told their tracks, and the observer of their routes.

use hopwise_sim::scenario::{Positions, Spec};

use super::*;

/// For a minute A sends to D. B can relay for the first 20 s, and C from the tenth on.
fn handover() -> Scenario {
    let mut scenario = still(&[(0.0, 0.0), (0.0, 0.0), (0.0, 0.0), (300.0, 0.0)]);
    let relay = |stops: [(f64, f64); 2]| Track {
        waypoints: stops.map(|(at_s, y)| Waypoint { at_s, x: 150.0, y }).into(),
    };
    scenario.tracks[1] = relay([(0.0, 100.0), (60.0, 400.0)]);
    scenario.tracks[2] = relay([(0.0, -250.0), (30.0, -100.0)]);
    scenario.radio.range_m = 250.0;
    scenario.flows = vec![Flow { stop: seconds(59.0), ..cbr(A, D, 20.0) }];
    Scenario { duration: seconds(60.0), profile: Profile::Paper, observes_paths: true, ..scenario }
}

#[test]
fn only_aodv_loses_a_packet_at_a_break_that_could_be_foreseen() {
    let lost = |protocol| run(&Scenario { protocol, ..handover() }).dropped;
    assert!(lost(Protocol::Aodv) > 0);
    assert_eq!([Protocol::Uiop, Protocol::Path, Protocol::Pre].map(lost), [0; 3]);
}

#[test]
fn the_observer_knows_each_routes_true_life() {
    // The routes last from 1 s to 20 s, and from 15 s or 20 s to the end.
    for (protocol, mean_s) in [(Protocol::Path, 29.5), (Protocol::Pre, 32.0)] {
        let paths = run(&Scenario { protocol, ..handover() }).paths.unwrap();
        assert_eq!((paths.routes, paths.extra_hops, paths.shortfall_s), (2, 0.0, 0.0));
        assert!((paths.life_s - mean_s).abs() < 0.3, "{paths:?}");
    }
}

#[test]
fn the_observer_changes_nothing() {
    let watched = Scenario { protocol: Protocol::Pre, observes_paths: true, ..turmoil(3) };
    let unwatched = run(&Scenario { observes_paths: false, ..watched.clone() });
    assert_eq!(Outcome { paths: None, ..run(&watched) }, unwatched);
}

#[test]
fn a_node_that_restarts_is_told_its_position_again() {
    let faults = vec![fault(0.5, FaultKind::Restart(B))];
    let outcome = run(&Scenario { protocol: Protocol::Pre, faults, ..handover() });
    assert_eq!(outcome.foresight.unwrap().preemptions, 1);
}

#[test]
fn dos_has_positions_only_if_the_scenario_gives_them() {
    let blind = Scenario { profile: Profile::Default, ..handover() };
    assert_eq!(run(&blind).foresight, None);
    let outcome = run(&Scenario { positions: Some(Positions::default()), ..blind });
    assert_eq!((outcome.foresight.unwrap().preemptions, outcome.mac.failures), (1, 0));
}

#[test]
fn gps_error_spoils_predictions_in_the_same_way_each_time() {
    let with_error = |error_m| {
        let positions = Some(Positions { error_m, has_plans: true });
        run(&Scenario { protocol: Protocol::Path, positions, ..handover() })
    };
    assert_eq!(with_error(25.0), with_error(25.0));
    assert_ne!(with_error(25.0).paths, with_error(0.0).paths);
}

#[test]
fn in_the_thesis_setting_each_needs_less_control_than_aodv_and_delivers_more() {
    let mut spec = Spec::preset("thesis-25-15").unwrap();
    spec.set("duration", 200.into()).unwrap();
    let outcome = |protocol| run(&Scenario { protocol, ..spec.resolve().unwrap() });
    let aodv = outcome(Protocol::Aodv);
    for aided in [Protocol::Uiop, Protocol::Path, Protocol::Pre].map(outcome) {
        assert!(aided.control_frames < aodv.control_frames, "{aided:?} {aodv:?}");
        assert!(aided.delivered > aodv.delivered, "{aided:?} {aodv:?}");
    }
}

/// The same movement, with a waypoint for every second.
fn sampled(scenario: Scenario) -> Scenario {
    let sample = |track: &Track| {
        let stop = |at_s| Waypoint { at_s, x: track.position(at_s).0, y: track.position(at_s).1 };
        Track { waypoints: (0..200).map(f64::from).map(stop).collect() }
    };
    Scenario { tracks: scenario.tracks.iter().map(sample).collect(), ..scenario }
}

#[test]
fn neither_dense_waypoints_nor_large_coordinates_change_a_prediction() {
    let plain = Scenario { protocol: Protocol::Pre, ..handover() };
    let mut far = plain.clone();
    far.tracks.iter_mut().flat_map(|track| &mut track.waypoints).for_each(|it| it.x += 32.5e6);
    let story = |scenario| {
        let outcome = run(&scenario);
        (outcome.foresight, outcome.paths.unwrap().life_s.round(), outcome.dropped)
    };
    assert_eq!([story(sampled(plain.clone())), story(far)], [story(plain); 2]);
}

#[test]
fn a_path_that_breaks_and_forms_again_is_a_new_route() {
    let mut scenario = Scenario { protocol: Protocol::Aodv, ..handover() };
    let stops = [(10.0, 0.0), (10.0, 900.0), (20.0, 900.0), (20.0, 0.0)];
    scenario.tracks[1].waypoints = stops.map(|(at_s, y)| Waypoint { at_s, x: 150.0, y }).into();
    scenario.tracks[2] = Track::fixed(0.0, 9000.0);
    assert_eq!(run(&scenario).paths.unwrap().routes, 2);
}

#[test]
fn the_observer_refuses_faults() {
    let mut spec = Spec::preset("thesis-50-1").unwrap();
    spec.set("faults", "[{ at = 1, kind = 'stop', node = 0 }]".parse().unwrap()).unwrap();
    let error = spec.resolve().unwrap_err().to_string();
    assert!(error.contains("observe_paths") && error.contains("`faults`"), "{error}");
}
