//! A relay with a wire to each neighbour, captured on one of them or on "any".

use std::time::Duration;

use hopwise_pcap::replay::{Address, Options};
use hopwise_stack::Protocol;

use crate::as_node;
use crate::capture::{Capture, Replayed};
use crate::world::{A, Attempt, B, C, CHAIN, PLAIN, Setting, WIRED, World, ip, mac};

const OUTSIDE: &str = "a link outside the capture";

/// B's station on its wire to `peer`.
fn port(peer: usize) -> [u8; 6] {
    [2, 0, 0, 0, peer as u8 + 1, 2]
}

/// The sender and the receiver, if the frame crosses B's wire to `peer`.
fn ends(it: &Attempt, peer: usize) -> Option<([u8; 6], [u8; 6])> {
    let station = |node| if node == B { port(peer) } else { mac(node) };
    let is_on_wire = |node| node == B || node == peer;
    (is_on_wire(it.from) && it.to.is_none_or(is_on_wire))
        .then(|| (station(it.from), it.to.map_or([0xff; 6], station)))
}

fn wire(world: &World, peer: usize) -> Capture {
    let show = |it: &Attempt| {
        let (from, to) = ends(it, peer)?;
        Some((it.time, [&to[..], &from, &it.ethertype.to_be_bytes(), &it.payload].concat()))
    };
    Capture {
        link_type: 1,
        frames: world.log.iter().filter_map(show).collect(),
        snap_length: 65_535,
    }
}

fn any(world: &World, has_ifindex: bool) -> Capture {
    let show = |(it, peer): (&Attempt, usize)| {
        let (from, kind) = (ends(it, peer)?.0, it.ethertype.to_be_bytes());
        let way = if it.from == B { 4 } else { it.to.is_none().into() };
        let header = match has_ifindex {
            true => {
                [&kind[..], &[0, 0, 0, 0, 0, peer as u8 + 2, 0, 1, way, 6], &from, &[0, 0]].concat()
            }
            false => [&[0, way, 0, 1, 0, 6][..], &from, &[0, 0], &kind].concat(),
        };
        Some((it.time, [&header[..], &it.payload].concat()))
    };
    let frames = world.log.iter().flat_map(|it| [(it, A), (it, C)]).filter_map(show).collect();
    Capture { link_type: if has_ifindex { 276 } else { 113 }, frames, snap_length: 65_535 }
}

fn talk(world: &mut World, rounds: usize) {
    for _ in 0..rounds {
        world.send(A, C, 1, 100);
        world.send(C, A, 1, 1500);
    }
}

fn as_relay(peer: usize) -> Options {
    Options { node: Some(Address::Link(port(peer).into())), ..as_node(B) }
}

#[track_caller]
fn assert_faultless(replayed: &Replayed) {
    for kind in ["packet_dropped", "frame_dropped", "search_failed", "disagreement"] {
        assert!(replayed.of_kind(kind).is_empty(), "{kind}:\n{}", replayed.text());
    }
    assert!(!replayed.text().contains("asked for"), "{}", replayed.text());
}

#[test]
fn one_link_of_a_relay_shows_no_faults() {
    use Protocol::{Aodv, Dir, Dsr, Edsr, LsrD, Slr};
    let others = [Aodv, Slr, LsrD, Dir, Dsr, Edsr].map(|protocol| Setting { protocol, ..WIRED });
    for setting in others.into_iter().chain([Setting { is_sealed: true, ..WIRED }, PLAIN]) {
        for is_mid_flow in [false, true] {
            let mut world = World::new(setting, &CHAIN[..2]);
            talk(&mut world, 50);
            if is_mid_flow {
                world.log.clear();
            }
            talk(&mut world, 200);
            for (near, far) in [(A, C), (C, A)] {
                let replayed = wire(&world, near).replay(&as_relay(near));
                replayed
                    .assert_says(&format!("{OUTSIDE}, which never fails, with {} one", ip(far)));
                assert_faultless(&replayed);
                for (node, link) in [(near, "capture"), (far, "outside")] {
                    let routes = &replayed.ending.as_ref().unwrap().routes;
                    let route = routes.iter().find(|it| it.destination == ip(node)).unwrap();
                    let hop = route.successors.iter().find(|hop| hop.in_use);
                    assert_eq!(hop.map(|hop| &*hop.link), Some(link), "{}", replayed.text());
                }
            }
        }
    }
}

#[test]
fn a_flow_in_one_direction_shows_the_other_link_from_either_side() {
    for setting in [WIRED, PLAIN] {
        let mut world = World::new(setting, &CHAIN[..2]);
        world.send(A, C, 400, 100);
        for peer in [A, C] {
            let replayed = wire(&world, peer).replay(&as_relay(peer));
            replayed.assert_says(OUTSIDE);
            assert_faultless(&replayed);
        }
    }
}

#[test]
fn a_relay_that_has_lost_its_route_is_given_no_other_link() {
    let mut world = World::new(PLAIN, &CHAIN[..2]);
    world.send(A, C, 50, 100);
    world.restart(B);
    world.cut(B, C);
    world.log.clear();
    world.send(A, C, 50, 100);
    world.wait(Duration::from_secs(1));

    let replayed = wire(&world, A).replay(&as_relay(A));
    assert!(!replayed.text().contains(OUTSIDE), "{}", replayed.text());
    assert_eq!(replayed.of_kind("packet_dropped")[0].reason, Some("no_route"));
}

#[test]
fn an_rfc_3561_relay_is_one_node_on_any() {
    let mut world = World::new(PLAIN, &CHAIN[..2]);
    talk(&mut world, 200);
    for has_ifindex in [false, true] {
        let capture = any(&world, has_ifindex);
        let summary = capture.summary(&as_node(B));
        let names = Vec::from_iter(summary.nodes.iter().map(|node| node.addresses.clone()));
        assert_eq!(names, [A, B, C].map(|node| [ip(node)]));
        assert_eq!(summary.nodes[B].link_addresses.len(), 2);
        for peer in [A, C] {
            let links = Vec::from_iter(summary.links.iter().filter(|it| it.from == Some(ip(peer))));
            let near = Address::Link(port(peer).into()).to_string();
            assert!(matches!(links[..], [it] if it.to_link_address == near), "{links:?}");
            assert!(links[0].frames >= 190, "{links:?}");
        }
        assert!(summary.links.iter().all(|link| link.from != link.to), "{:?}", summary.links);

        let replayed = capture.replay(&as_node(B));
        assert_faultless(&replayed);
        assert!(!replayed.text().contains(OUTSIDE));
        assert_eq!([A, C].map(|node| replayed.next_hop(ip(node))), [Some(ip(A)), Some(ip(C))]);
    }
}
