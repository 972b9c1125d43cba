//! The summary's figures are those of the stacks and the medium that made the frames.

use std::time::Duration;

use hopwise_pcap::replay::{Address, Options};
use hopwise_pcap::survey::{MAX_LISTED, MAX_RUNS, Outcome};
use hopwise_stack::wire::dos::RouteError;
use hopwise_stack::wire::{Body, Frame, Messages};
use hopwise_stack::{BootId, ETHERTYPE, Protocol, TransmitStatus};

use crate::capture::{Capture, View};
use crate::world::{A, Attempt, B, C, CHAIN, D, RADIO, Setting, WIRED, World, ip};
use crate::{as_node, link};

fn lossy_chain(setting: Setting) -> World {
    let mut world = World::new(setting, &CHAIN);
    world.send(A, D, 30, 100);
    world.loss[A][B] = 20;
    world.send(A, D, 600, 100);
    world.wait(Duration::from_secs(1));
    world
}

#[test]
fn a_wire_s_retries_are_the_stack_s_retransmissions_however_it_is_captured() {
    let world = lossy_chain(Setting { is_sealed: true, ..WIRED });
    for view in [View::Ethernet(A), View::Bridge, View::Any(A), View::Udp(A)] {
        let summary = Capture::of(&world, view).summary(&as_node(A));
        let link = link(&summary, A, B);
        assert_eq!(link.retries, world.nodes[A].counters().retransmissions, "{view:?}");
        assert!((link.loss.unwrap() - 0.2).abs() < 0.04, "{view:?}: {link:?}");
        let twice = if let View::Any(_) = view { summary.tally.mesh_frames / 2 } else { 0 };
        assert_eq!(summary.tally.copies, twice, "{view:?}");
    }
}

#[test]
fn a_radio_s_retries_and_failures_show_even_without_the_key() {
    let mut world = lossy_chain(Setting { is_sealed: true, ..RADIO });
    world.cut(A, B);
    world.send(A, D, 100, 100);
    let count = |wanted: fn(&Attempt) -> bool| {
        world.log.iter().filter(|it| (it.from, it.to) == (A, Some(B)) && wanted(it)).count() as u64
    };
    let failed = count(|it| matches!(it.status, Some(TransmitStatus::Failed { .. })));
    assert!(failed > 0);

    for view in [View::Monitor(A), View::Air] {
        for options in [as_node(A), Options::default()] {
            let summary = Capture::of(&world, view).summary(&options);
            let link = &summary.links[0];
            assert_eq!(link.from_link_address, "02:00:00:00:00:01");
            let truth = (count(|it| it.retry == 0), count(|it| it.retry > 0), failed);
            assert_eq!((link.frames, link.retries, link.failed), truth, "{view:?}");
        }
    }
}

#[test]
fn a_sealed_wire_without_its_key_claims_no_loss_figure() {
    let world = lossy_chain(Setting { is_sealed: true, ..WIRED });
    let summary = Capture::of(&world, View::Bridge).summary(&Options::default());
    assert_eq!(summary.nodes.len(), 4);
    assert_eq!(summary.tally.unopened, world.log.len() as u64);
    assert!(summary.links.len() == 6 && summary.links.iter().all(|link| link.loss.is_none()));
}

#[test]
fn discoveries_are_told_with_their_ends_and_errors_with_their_senders() {
    let meshes =
        Protocol::ALL.iter().map(|&protocol| (Setting { protocol, ..RADIO }, protocol.name()));
    let plain = Setting { protocol: Protocol::Aodv, is_plain: true, ..RADIO };
    for (setting, name) in meshes.chain([(plain, "rfc3561")]) {
        let mut world = World::new(setting, &CHAIN);
        world.send(A, D, 100, 100);
        let requests = std::iter::from_fn(|| world.nodes[A].poll_event());
        let requests = requests.filter(|event| event.kind.name() == "request_sent").count();
        world.cut(C, D);
        world.send(A, D, 400, 100);

        let summary = Capture::of(&world, View::Air).summary(&as_node(A));
        assert!(summary.nodes.iter().all(|node| node.protocol == Some(name)));
        let [first, later @ ..] = &summary.discoveries[..] else { panic!("{summary:?}") };
        assert_eq!(
            (first.origin, first.destination, first.requests),
            (ip(A), ip(D), requests as u64)
        );
        assert_eq!(
            (first.answered_by, first.through, first.hops),
            (Some(ip(D)), Some(ip(B)), Some(3))
        );
        assert!(later.iter().any(|it| it.origin == ip(C)), "{name}: {later:?}");
        assert!(
            later.iter().all(|it| it.origin != ip(C) || it.outcome != Outcome::Answered),
            "{name}: {later:?}"
        );
        assert!(
            summary.route_errors.iter().any(|it| (it.sender, it.destination) == (ip(C), ip(D)))
        );
    }
}

#[test]
fn an_address_and_a_time_narrow_it() {
    let mut world = World::new(WIRED, &CHAIN);
    world.send(A, D, 100, 100);
    let capture = Capture::of(&world, View::Bridge);

    let summary = capture.summary(&Options { addresses: vec![Address::Ip(ip(C))], ..as_node(A) });
    assert_eq!(summary.nodes.len(), 1);
    assert!(summary.discoveries.is_empty() && !summary.links.is_empty());
    assert!(summary.links.iter().all(|link| [link.from, link.to].contains(&Some(ip(C)))));

    let summary =
        capture.summary(&Options { until: Some(Duration::from_micros(495_000)), ..as_node(A) });
    assert_eq!(link(&summary, C, D).frames, 50);
}

#[test]
fn what_is_beyond_the_limits_is_counted() {
    let mut world = World::new(WIRED, &CHAIN);
    world.send(A, B, 1, 100);
    let pattern = world.log[0].clone();
    let count = MAX_LISTED as u32 + 10;
    let attempt = |number: u32| {
        let address = std::net::Ipv4Addr::from(0x0a00_0001 + number).into();
        let error = RouteError { destination: address }.to_message();
        let body = Body::Control { name: address, messages: Messages::parse(&error).unwrap() };
        let mut payload = Vec::new();
        Frame { protocol: 1, sender: BootId::new(number), unicast: None, body }.emit(&mut payload);
        Attempt { payload, ethertype: ETHERTYPE, ..pattern.clone() }
    };
    world.log = (0..count).map(attempt).collect();

    let summary = Capture::of(&world, View::Bridge).summary(&Options::default());
    assert_eq!((summary.nodes.len(), summary.route_errors.len()), (MAX_RUNS, MAX_LISTED));
    assert_eq!(summary.tally.unlisted_frames, u64::from(count) - MAX_RUNS as u64);
    assert_eq!(summary.tally.unlisted_route_errors, 10);
}
