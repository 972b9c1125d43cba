//! The stack, standing in for a node, ends up where that node did.

use std::collections::BTreeSet;
use std::time::Duration;

use hopwise_pcap::replay::{Address, Options};
use hopwise_stack::{Feedback, Profile, Protocol};

use crate::as_node;
use crate::capture::{Capture, Replayed, View};
use crate::world::{A, B, C, CHAIN, D, DIAMOND, RADIO, Setting, WIRED, World, index, ip, mac};

fn views(setting: Setting, node: usize) -> Vec<View> {
    match setting.feedback {
        Feedback::Stack => {
            vec![View::Ethernet(node), View::Bridge, View::Any(node), View::Udp(node)]
        }
        _ => vec![View::Monitor(node), View::Air],
    }
}

fn settings() -> impl Iterator<Item = Setting> {
    let links = [Feedback::Stack, Feedback::Link, Feedback::Checked];
    let kinds = [(Protocol::Dos, false), (Protocol::Dos, true), (Protocol::Aodv, false)];
    links.into_iter().flat_map(move |feedback| {
        kinds.map(|(protocol, is_sealed)| Setting { feedback, protocol, is_sealed, ..WIRED })
    })
}

#[track_caller]
pub(crate) fn assert_same_routes(world: &World, node: usize, replayed: &Replayed, view: View) {
    let real = world.nodes[node].routes(world.now).into_iter().flat_map(|route| {
        let hops = route.successors.into_iter().filter(|hop| hop.in_use);
        hops.map(move |hop| {
            (route.destination, index(hop.neighbour.address).map(ip), hop.hops, hop.path)
        })
    });
    let ours = replayed.ending.as_ref().unwrap().routes.iter().flat_map(|route| {
        let hops = route.successors.iter().filter(|hop| hop.in_use);
        hops.map(|hop| (route.destination, hop.address, hop.hops, hop.path.clone()))
    });
    let context = format!("{:?}, {view:?}, as {}:\n{}", world.setting, ip(node), replayed.text());
    assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(real), "{context}");
    assert!(replayed.of_kind("disagreement").is_empty(), "{context}");
    assert!(replayed.of_kind("address_conflict").is_empty(), "{context}");
}

#[test]
fn every_node_of_a_chain_has_its_real_routes_wherever_the_capture_was_taken() {
    for setting in settings().chain([Setting { protocol: Protocol::Aodv, is_plain: true, ..RADIO }])
    {
        let mut world = World::new(setting, &CHAIN);
        world.send(A, D, 60, 100);
        world.send(D, A, 30, 1500);
        for node in [A, B, C, D] {
            for view in views(setting, node) {
                let replayed = Capture::of(&world, view).replay(&as_node(node));
                assert_same_routes(&world, node, &replayed, view);
                assert!(replayed.of_kind("packet_dropped").is_empty(), "{}", replayed.text());
            }
        }
    }
}

#[test]
fn a_cut_moves_traffic_to_the_real_next_hop() {
    for (setting, end) in settings().flat_map(|setting| [(setting, A), (setting, D)]) {
        let mut world = World::new(setting, &DIAMOND);
        world.send(A, D, 100, 100);
        let relay = world.next_hop(A, D);
        world.cut(relay, end);
        world.send(A, D, 350, 100);
        assert_ne!(world.next_hop(A, D), relay);

        for view in views(setting, A) {
            let capture = Capture::of(&world, view);
            assert_same_routes(&world, A, &capture.replay(&as_node(A)), view);
            let before =
                capture.replay(&Options { until: Some(Duration::from_millis(900)), ..as_node(A) });
            assert_eq!(before.next_hop(ip(D)), Some(ip(relay)), "{setting:?}, {view:?}");
            assert_eq!(before.ending.unwrap().time_s, 0.9);
        }
    }
}

/// Each on a wire and on a radio.
fn later_settings() -> impl Iterator<Item = Setting> {
    let protocols = Protocol::ALL.iter().filter(|it| !matches!(it, Protocol::Dos | Protocol::Aodv));
    protocols.flat_map(|&protocol| [WIRED, RADIO].map(|link| Setting { protocol, ..link }))
}

/// The first of [`views`] is the node's own, and the second holds every frame.
#[track_caller]
fn assert_same_routes_unaided(world: &World, node: usize) {
    for view in views(world.setting, node).into_iter().take(2) {
        let replayed = Capture::of(world, view).replay(&as_node(node));
        assert_same_routes(world, node, &replayed, view);
        let text = replayed.text();
        assert!(!text.contains("had offered"), "{:?}, {view:?}:\n{text}", world.setting);
    }
}

#[test]
fn the_other_protocols_find_their_real_routes_from_the_real_replies() {
    for setting in later_settings() {
        let mut world = World::new(setting, &CHAIN);
        // The real node's labels and clock are then ahead of the stack's.
        // In AODV's table a destination stays in use once it has been, so there the ends are the same.
        let (one, other) = if setting.protocol.needs_positions() { (A, D) } else { (B, C) };
        world.send(one, other, 5, 100);
        world.send(other, one, 5, 100);
        world.wait(Duration::from_secs(31));
        world.log.clear();
        world.send(A, D, 60, 100);
        world.send(D, A, 40, 1500);
        [A, B, C, D].into_iter().for_each(|node| assert_same_routes_unaided(&world, node));

        let text = Capture::of(&world, views(setting, B)[0]).replay(&as_node(B)).text();
        let echoes = !(matches!(setting.protocol, Protocol::Dsr | Protocol::Edsr)
            || setting.protocol.needs_positions());
        assert_eq!(text.contains("the stack's own label or stamp"), echoes, "{text}");
    }
}

#[test]
fn the_other_protocols_follow_a_cut_and_a_restart() {
    for (setting, end) in later_settings().flat_map(|setting| [(setting, A), (setting, D)]) {
        let mut world = World::new(setting, &DIAMOND);
        world.send(A, D, 50, 100);
        let relay = world.next_hop(A, D);
        world.cut(relay, end);
        world.send(A, D, 350, 100);
        let other = world.next_hop(A, D);
        assert_ne!(other, relay, "{setting:?}");
        assert_same_routes_unaided(&world, A);

        world.restart(other);
        world.send(A, D, 200, 100);
        [A, other].into_iter().for_each(|node| assert_same_routes_unaided(&world, node));
    }
}

/// The source's labels are older than the capture, and let a relay answer it.
#[test]
fn an_answer_that_rests_on_what_came_before_the_capture_is_followed() {
    for setting in later_settings() {
        let mut world = World::new(setting, &DIAMOND);
        world.send(A, D, 50, 100);
        world.log.clear();
        world.send(A, D, 20, 100);
        world.cut(A, world.next_hop(A, D));
        world.send(A, D, 350, 100);
        let view = views(setting, A)[0];
        let options = Options { node: Some(Address::Link(mac(A).into())), ..Options::default() };
        assert_same_routes(&world, A, &Capture::of(&world, view).replay(&options), view);
    }
}

#[test]
fn link_quality_follows_the_real_retries() {
    for setting in [WIRED, RADIO] {
        let mut world = World::new(setting, &CHAIN);
        world.send(A, D, 20, 100);
        world.loss[A][B] = 30;
        world.send(A, D, 500, 100);
        let real = world.nodes[A].neighbours(world.now)[0].quality;
        assert!(real < 0.85, "{real}");
        for view in views(setting, A) {
            let replayed = Capture::of(&world, view).replay(&as_node(A));
            let told = replayed.of_kind("link_quality").last().unwrap().quality.unwrap();
            // The timeline tells of steps of a tenth.
            assert!((told - real).abs() < 0.12, "{view:?}: {told} for {real}");
        }
    }
}

#[test]
fn a_restart_starts_a_new_stack() {
    let mut world = World::new(Setting { is_sealed: true, ..WIRED }, &CHAIN);
    world.send(A, D, 50, 100);
    let boots = |world: &World| world.nodes[B].boot_id().to_string();
    let first = boots(&world);
    world.restart(B);
    world.send(A, D, 300, 100);

    let replayed = Capture::of(&world, View::Bridge).replay(&as_node(B));
    replayed.assert_says(&format!("restarted, with boot id {}", boots(&world)));
    assert_same_routes(&world, B, &replayed, View::Bridge);
    let summary = replayed.summary.unwrap();
    assert_eq!(summary.nodes.len(), 4);
    assert_eq!(summary.nodes[B].boot_ids, [first, boots(&world)]);
    assert!((0.5..1.0).contains(&summary.nodes[B].restarts_s[0]));
}

#[test]
fn a_capture_that_begins_in_mid_flow_is_given_the_routes_in_use() {
    for &protocol in Protocol::ALL {
        let mut world = World::new(Setting { protocol, ..WIRED }, &CHAIN);
        world.send(A, D, 100, 100);
        world.log.clear();
        world.send(A, D, 100, 100);

        for node in [A, B] {
            let options =
                Options { node: Some(Address::Link(mac(node).into())), ..Options::default() };
            let replayed = Capture::of(&world, View::Bridge).replay(&options);
            replayed.assert_says("had offered a route to 10.42.0.4");
            let routes = &replayed.ending.as_ref().unwrap().routes;
            let hop =
                &routes.iter().find(|route| route.destination == ip(D)).unwrap().successors[0];
            assert_eq!(index(hop.link_address.parse().map(station).unwrap()), Some(node + 1));
            for kind in ["request_sent", "packet_dropped", "disagreement"] {
                assert!(replayed.of_kind(kind).is_empty(), "{}", replayed.text());
            }
        }
    }
}

fn station(address: Address) -> hopwise_stack::LinkAddress {
    let Address::Link(station) = address else { panic!("{address} is no station") };
    station
}

#[test]
fn a_search_that_fails_is_replayed_although_its_packet_never_shows() {
    let mut world = World::new(WIRED, &CHAIN[..2]);
    world.send(A, D, 1, 100);
    world.wait(Duration::from_secs(5));
    world.send(A, B, 1, 100);

    let replayed = Capture::of(&world, View::Ethernet(A)).replay(&as_node(A));
    assert_eq!(replayed.of_kind("search_failed")[0].destination, Some(ip(D)));
    replayed.assert_says("where the real node sought a route");
}

#[test]
fn the_profile_is_read_from_replies_unless_it_is_given() {
    let mut world = World::new(Setting { profile: Profile::Paper, ..RADIO }, &CHAIN);
    world.send(A, D, 200, 100);
    let capture = Capture::of(&world, View::Air);

    let replayed = capture.replay(&as_node(B));
    replayed.assert_says("in the paper profile");
    assert_same_routes(&world, B, &replayed, View::Air);
    capture
        .replay(&Options { profile: Some(Profile::Default), ..as_node(B) })
        .assert_says("in the default profile");
}

#[test]
fn one_packet_is_explained() {
    let mut world = World::new(WIRED, &CHAIN);
    world.send(A, D, 50, 100);
    let is_packet = |it: &crate::world::Attempt| it.from == A && it.payload.len() > 100;
    let frame = world.log.iter().rposition(is_packet).unwrap() as u64 + 1;
    let capture = Capture::of(&world, View::Bridge);

    for (node, hop) in [(A, B), (B, C)] {
        let mut replayed = capture.replay(&Options { explain: Some(frame), ..as_node(node) });
        assert!(replayed.ending.as_ref().unwrap().trouble.is_none());
        replayed.lines.retain(|line| line.kind != "assumption");
        assert!(replayed.lines.iter().all(|line| line.frame == frame), "{}", replayed.text());
        replayed.assert_says(&ip(hop).to_string());
    }
}
