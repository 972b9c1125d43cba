//! Captures of nodes that predict from positions.

use std::time::Duration;

use hopwise_pcap::replay::Options;
use hopwise_pcap::survey::Outcome;
use hopwise_stack::{Course, Point, Protocol};

use crate::as_node;
use crate::capture::{Capture, View};
use crate::own::{record_of, with_foreign_state};
use crate::routes::assert_same_routes;
use crate::world::{A, B, C, CHAIN, D, DIAMOND, Setting, WIRED, World, ip};

fn settings() -> [Setting; 3] {
    [Protocol::Uiop, Protocol::Path, Protocol::Pre].map(|protocol| Setting { protocol, ..WIRED })
}

/// All stay at one point, but for `leaver`, which goes out of their range in so many seconds.
fn placed(setting: Setting, hops: &[(usize, usize)], (leaver, seconds): (usize, f64)) -> World {
    let mut world = World::new(setting, hops);
    for node in [A, B, C, D] {
        let speed = if node == leaver { 250.0 / seconds } else { 0.0 };
        let course = Course::steady(Point::default(), [speed, 0.0, 0.0]);
        world.nodes[node].handle_position(world.now, course, Duration::MAX);
    }
    world
}

#[test]
fn a_route_that_positions_keep_beyond_aodv_s_timeout_is_kept_and_its_probe_is_no_discovery() {
    for setting in settings() {
        let mut world = placed(setting, &CHAIN, (C, 500.0));
        world.send(A, D, 10, 100);
        world.wait(Duration::from_secs(31));
        world.send(A, D, 10, 100);
        assert_eq!(world.nodes[A].counters().lifetime_probes, 1);

        for node in [A, B, C] {
            let view = View::Ethernet(node);
            let replayed = Capture::of(&world, view).replay(&as_node(node));
            assert_same_routes(&world, node, &replayed, view);
            replayed.assert_says("its range is not shown");
            replayed.assert_says("is at (0.0");
            assert!(!replayed.text().contains("(expired)"), "{}", replayed.text());
            assert_eq!(replayed.summary.unwrap().discoveries.len(), 1);
        }
    }
}

#[test]
fn the_longer_lived_of_two_routes_is_taken_as_the_real_node_took_it() {
    for (setting, leaver) in settings().into_iter().flat_map(|it| [(it, B), (it, C)]) {
        let mut world = placed(setting, &DIAMOND, (leaver, 10.0));
        world.send(A, D, 50, 100);
        assert_ne!(world.next_hop(A, D), leaver);
        let replayed = Capture::of(&world, View::Ethernet(A)).replay(&as_node(A));
        assert_same_routes(&world, A, &replayed, View::Ethernet(A));
    }
}

#[test]
fn a_search_that_falls_back_on_any_life_is_one_discovery() {
    let mut world = placed(settings()[0], &CHAIN, (C, 10.0));
    world.send(A, D, 300, 100);
    assert_eq!(world.nodes[A].counters().min_life_fallbacks, 1);
    let discoveries = Capture::of(&world, View::Bridge).summary(&as_node(A)).discoveries;
    assert_eq!(Vec::from_iter(discoveries.iter().map(|it| it.outcome)), [Outcome::Answered]);
    assert_eq!(discoveries[0].rings[..3], [1, 35, 1]);
}

#[test]
fn without_its_state_an_own_capture_still_gives_the_range_and_the_course() {
    let mut world = placed(settings()[2], &CHAIN[..2], (C, 20.0));
    let file = record_of(&mut world, |world| world.send(A, C, 50, 100));
    let replayed = with_foreign_state(file).replay(&Options::default());
    replayed.assert_says("its range is 250 m");
    replayed.assert_says("is at (0.00, 0.00, 0.00) m, at rest");
    assert_eq!(replayed.next_hop(ip(C)), Some(ip(C)), "{}", replayed.text());
}

#[test]
fn without_its_state_or_a_message_of_its_own_it_forwards_without_a_position() {
    let mut world = placed(settings()[2], &CHAIN[..2], (C, 100.0));
    world.send(A, C, 50, 100);
    let file = record_of(&mut world, |world| world.send(A, C, 10, 100));
    let replayed = with_foreign_state(file).replay(&Options::default());
    assert!(replayed.next_hop(ip(C)).is_some(), "{}", replayed.text());
    for kind in ["position", "packet_dropped", "disagreement"] {
        assert!(replayed.of_kind(kind).is_empty(), "{}", replayed.text());
    }
}

#[test]
fn dos_is_given_its_course_only_if_it_shows_one() {
    let replay = |mut world: World| {
        world.send(A, D, 10, 100);
        [A, B, D].map(|node| Capture::of(&world, View::Ethernet(node)).replay(&as_node(node)))
    };
    for replayed in replay(placed(WIRED, &CHAIN, (C, 500.0))) {
        replayed.assert_says("its range is not shown");
        replayed.assert_says("is at (0.0");
    }
    for replayed in replay(World::new(WIRED, &CHAIN)) {
        assert!(!replayed.text().contains("its course"), "{}", replayed.text());
    }
}

#[test]
fn a_dos_request_without_a_forecast_shows_that_the_position_is_lost() {
    let mut world = placed(WIRED, &CHAIN, (C, 500.0));
    world.send(A, D, 10, 100);
    world.nodes[A].handle_position_lost(world.now);
    world.send(A, C, 10, 100);
    let replayed = Capture::of(&world, View::Ethernet(A)).replay(&as_node(A));
    assert_eq!(replayed.of_kind("position_lost").len(), 1, "{}", replayed.text());
}

#[test]
fn dos_leaves_a_successor_that_is_ending_as_the_real_node_did() {
    for (leaver, stayer) in [(A, D), (D, A)] {
        let mut world = placed(WIRED, &DIAMOND, (leaver, 4.0));
        // Neither way lasts for as long as a search first asks, so B takes both.
        let course = Course::steady(Point::default(), [25.0, 0.0, 0.0]);
        world.nodes[stayer].handle_position(world.now, course, Duration::MAX);
        let file = record_of(&mut world, |world| world.send(B, C, 300, 100));
        assert_eq!(world.next_hop(B, C), stayer);
        let replayed = with_foreign_state(file).replay(&Options::default());
        assert_eq!(replayed.next_hop(ip(C)), Some(ip(stayer)), "{}", replayed.text());
        assert!(replayed.of_kind("disagreement").is_empty(), "{}", replayed.text());
    }
}

#[test]
fn a_dos_preemption_is_a_discovery_apart_from_the_searches_around_it() {
    let mut world = placed(WIRED, &CHAIN, (C, 4.0));
    world.send(A, D, 300, 100);
    world.restart(B);
    world.send(A, D, 300, 100);
    let counters = world.nodes[A].counters();
    assert_eq!((counters.searches, counters.preemptions), (2, 1));

    let replayed = Capture::of(&world, View::Ethernet(A)).replay(&as_node(A));
    assert_same_routes(&world, A, &replayed, View::Ethernet(A));
    let discoveries = replayed.summary.unwrap().discoveries;
    let found = Vec::from_iter(discoveries.iter().map(|it| it.outcome));
    assert_eq!(found, [Outcome::Answered, Outcome::Unanswered, Outcome::Answered]);
    assert_eq!((discoveries[0].requests, discoveries[1].requests), (2, 1));
}
