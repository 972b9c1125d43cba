use std::collections::HashSet;

use hopwise_sim::{Path, Sent};
use hopwise_stack::wire::Sealed;
use hopwise_stack::{ConfigError, DropReason, LinkAddress, MAX_KEYS};

use super::*;

/// A line that has run for a while, and then carried traffic both ways.
fn used_line(setup: Setup) -> Mesh {
    let mut mesh = sealed(setup).line(3);
    mesh.run_for(seconds(2));
    mesh.stream(A, C, 20);
    mesh.stream(C, A, 20);
    mesh.run_until_idle();
    mesh
}

/// Offers B `frames`, and requires that nothing but drops and handshakes comes of it.
#[track_caller]
fn assert_change_nothing(mesh: &mut Mesh, frames: &[Sent]) {
    let effects = |mesh: &Mesh| {
        let is_drop = |kind: &EventKind| matches!(kind, EventKind::FrameDropped { .. });
        let events = mesh.events(B).iter().filter(|event| !is_drop(&event.kind)).count();
        let neighbours = mesh.node(B).neighbours(mesh.now());
        let heard = Vec::from_iter(neighbours.iter().map(|each| (each.id, each.last_heard)));
        (events, heard, mesh.total(|counters| counters.packets_forwarded), mesh.delivered(B).len())
    };
    mesh.run_for(ms(0));
    let before = effects(mesh);
    assert!(!frames.is_empty());
    frames.iter().for_each(|frame| mesh.inject(B, frame));
    mesh.run_for(seconds(2));
    assert_eq!(effects(mesh), before);
}

fn frames_from(mesh: &Mesh, from: NodeId) -> Vec<Sent> {
    mesh.frames().iter().filter(|frame| frame.from == from).cloned().collect()
}

#[test]
fn one_request_finds_a_cold_route_and_a_cut_loses_nothing() {
    for setup in default_setups().flat_map(|setup| [aodv(setup.clone()), setup]) {
        let is_dos = setup.protocol == Protocol::Dos;
        let mut mesh = sealed(setup).diamond();
        mesh.run_for(seconds(20));
        mesh.stream(A, D, 100);
        assert!(!is_dos || requests(&mesh, A).len() == 1);

        mesh.cut(A, mesh.next_hop(A, D));
        mesh.stream(A, D, 100);
        mesh.run_until_asleep();
        assert_each_arrived_once(&mesh, A, D);
    }
}

#[test]
fn a_lossy_path_and_the_smallest_mtu_still_carry_everything() {
    for setup in default_setups() {
        let mut mesh = sealed(Setup { mtu: 576, ..setup }).line(3);
        [A, C].into_iter().for_each(|end| mesh.connect(B, end, Path::lossy(0.2)));
        for _ in 0..200 {
            mesh.send_to(A, C.ipv6(), 1280 - 48);
            mesh.run_for(ms(50));
        }
        mesh.run_until_idle();
        assert_each_arrived_once(&mesh, A, C);
        assert_eq!(mesh.frames().iter().map(|frame| frame.payload.len()).max(), Some(576));
    }
}

#[test]
fn no_address_is_readable_and_no_nonce_is_used_twice() {
    let mut mesh = used_line(Setup::default());
    mesh.set_mtu(A, 1400);
    mesh.restart(B);
    mesh.stream(A, C, 200);

    let mut nonces = HashSet::new();
    for frame in mesh.frames() {
        let seal = Sealed::parse(&frame.payload).unwrap().seal;
        assert!(nonces.insert((seal.nonce, seal.counter)), "{seal:?}");
        assert!(!frame.payload.windows(4).any(|bytes| bytes.starts_with(&[10, 42, 0])));
    }
}

#[test]
fn replayed_frames_change_nothing() {
    let mut mesh = used_line(Setup::default());
    let frames = frames_from(&mesh, A);
    assert_change_nothing(&mut mesh, &frames);
    assert!(mesh.dropped(B, DropReason::Replayed) >= 20);
}

#[test]
fn nor_do_they_from_another_address() {
    let mut mesh = used_line(Setup::default());
    for from in [C, F] {
        let frames = frames_from(&mesh, A).into_iter().map(|frame| Sent { from, ..frame });
        assert_change_nothing(&mut mesh, &Vec::from_iter(frames));
    }
    mesh.stream(C, A, 20);
    mesh.run_until_idle();
    assert_each_arrived_once(&mesh, C, A);
}

/// The sender is alive and answers the challenge, but must not vouch for what it sent before.
#[test]
fn nor_after_the_receiver_restarts_however_soon() {
    for pause in [0, 1, 20, 500, 5000] {
        let mut mesh = used_line(Setup::default());
        mesh.send_to(A, NodeId(99).ipv4(), 100);
        mesh.run_for(ms(1));
        let frames = frames_from(&mesh, A);
        mesh.deafen(B, A);
        mesh.restart(B);
        mesh.run_for(ms(pause));

        frames.iter().for_each(|frame| mesh.inject(B, frame));
        mesh.connect(A, B, Path::default());
        mesh.run_for(ms(5));

        let sessions = mesh.node(B).tables().into_iter().find(|table| table.name == "sessions");
        assert_eq!(sessions.unwrap().entries, 1);
        assert_eq!(mesh.node(B).neighbours(mesh.now()), [], "after {pause} ms");
    }
}

#[test]
fn nor_after_the_sender_restarts() {
    let mut mesh = used_line(Setup::default());
    mesh.shut_down(A);
    let frames = frames_from(&mesh, A);
    mesh.restart(A);
    mesh.run_for(ms(600));
    mesh.stream(A, C, 20);
    mesh.run_until_idle();
    assert_change_nothing(&mut mesh, &frames);
}

#[test]
fn nor_after_the_sender_has_been_forgotten() {
    let mut setup = sealed(Setup::default());
    setup.limits.neighbours = 1;
    let mut mesh = setup.mesh(&[(A, B), (B, C)]);
    mesh.run_for(seconds(2));
    mesh.stream(A, B, 5);
    let frames = frames_from(&mesh, A);
    mesh.stream(C, B, 5);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(B).len(), 10);
    assert_change_nothing(&mut mesh, &frames);
}

#[test]
fn reflected_frames_change_nothing() {
    let mut mesh = used_line(Setup::default());
    let to = B.link_address();
    let frames = frames_from(&mesh, B).into_iter().map(|frame| Sent { from: A, to, ..frame });
    let frames = Vec::from_iter(frames);
    assert_change_nothing(&mut mesh, &frames);
    mesh.restart(B);
    assert_change_nothing(&mut mesh, &frames);
}

#[test]
fn no_altered_or_shortened_frame_is_taken_and_the_original_still_is() {
    let mut mesh = used_line(Setup::default());
    mesh.deafen(B, A);
    mesh.send(A, B, 1);
    mesh.run_for(ms(0));
    let original = mesh.frames().last().unwrap().clone();
    mesh.kill(A);

    let mut frames = Vec::new();
    for bit in 0..original.payload.len() * 8 {
        let (mut altered, mut shortened) = (original.clone(), original.clone());
        altered.payload[bit / 8] ^= 1 << (bit % 8);
        shortened.payload.truncate(bit / 8);
        frames.extend([altered, shortened]);
    }
    let drops = |mesh: &Mesh| mesh.node(B).counters().drops().map(|drop| drop.1).sum::<u64>();
    let before = drops(&mesh);
    assert_change_nothing(&mut mesh, &frames);
    assert_eq!(drops(&mesh) - before, frames.len() as u64);

    mesh.inject(B, &original);
    assert_eq!(mesh.neighbour(B, A).unwrap().last_heard, mesh.now());
}

#[test]
fn a_broadcast_that_trails_later_unicasts_is_taken_once() {
    let mut mesh = sealed(Setup::default()).mesh(&[(A, B), (B, C)]);
    mesh.run_for(seconds(2));
    mesh.stream(A, B, 5);
    let late = Path { broadcast_delay: ms(300), duplication: 1.0, ..Path::default() };
    mesh.connect(A, B, late);
    let start = mesh.frames().len();

    mesh.send(A, C, 1);
    for _ in 0..60 {
        mesh.send(A, B, 10);
        mesh.run_for(ms(5));
    }
    mesh.run_until_idle();

    assert_eq!(mesh.delivered(C).len(), 1);
    let from_a = mesh.frames()[start..].iter().filter(|frame| frame.from == A);
    assert_eq!(mesh.dropped(B, DropReason::Replayed), from_a.count() as u64, "each second copy");
}

#[test]
fn keys_rotate_without_the_loss_of_a_frame() {
    let mut mesh = used_line(Setup::default());
    for keys in [&[key(1), key(2)][..], &[key(2), key(1)], &[key(2)]] {
        for id in [B, A, C] {
            mesh.with_node(id, |node, _| node.set_keys(keys)).unwrap();
            mesh.stream(A, C, 20);
        }
    }
    mesh.run_until_idle();
    assert_each_arrived_once(&mesh, A, C);
    assert_eq!(mesh.total(|counters| counters.drops().map(|drop| drop.1).sum()), 0);
}

#[test]
fn a_neighbour_without_the_key_is_named_as_such_and_gets_no_answer() {
    for (keys, at_b, at_a) in [
        (vec![key(2)], DropReason::WrongKey, DropReason::WrongKey),
        (vec![], DropReason::Unsealed, DropReason::Sealed),
    ] {
        let mut mesh = sealed(Setup::default()).line(2);
        mesh.setup_mut().keys = keys;
        mesh.restart(A);
        mesh.send(A, B, 1);
        mesh.run_until_asleep();
        assert_eq!(mesh.dropped(B, at_b), mesh.frames().len() as u64);

        mesh.send(B, A, 1);
        mesh.run_until_asleep();
        assert!(mesh.dropped(A, at_a) > 0);
        assert!(mesh.neighbour(A, B).is_none() && mesh.neighbour(B, A).is_none());
    }
}

#[test]
fn a_flood_of_replays_costs_bounded_memory_and_traffic() {
    let mut mesh = used_line(Setup::default());
    let frames = frames_from(&mesh, A);
    let request = frames.iter().find(|frame| frame.to == LinkAddress::Broadcast).unwrap();
    let start = mesh.frames().len();
    for round in 0..200 {
        for place in 0..100 {
            mesh.inject(B, &Sent { from: NodeId(100 + round * 100 + place), ..request.clone() });
        }
        mesh.stream(A, C, 1);
    }
    let to_nobody = |frame: &&Sent| NodeId::at(frame.to).is_some_and(|id| id > C);
    // A second's burst, and then a second's worth.
    assert!(mesh.frames()[start..].iter().filter(to_nobody).count() <= 1000);
    assert!(mesh.dropped(B, DropReason::Unverified) >= 20_000 - 64);
    assert!(mesh.node(B).tables().iter().all(|table| table.entries <= table.limit));
    mesh.run_until_asleep();
    assert_each_arrived_once(&mesh, A, C);
}

#[test]
fn keys_are_refused_where_they_cannot_serve_and_never_shown() {
    let mut mesh = Mesh::line(2);
    assert_eq!(mesh.with_node(A, |node, _| node.set_keys(&[key(1)])), Err(ConfigError::NotSealed));
    let mut mesh = Setup { keys: vec![key(0xab)], ..Setup::default() }.line(2);
    for count in [0, MAX_KEYS + 1] {
        let outcome = mesh.with_node(A, |node, _| node.set_keys(&vec![key(1); count]));
        assert_eq!(outcome, Err(ConfigError::KeyCount(count)));
    }
    let node = mesh.node(A);
    assert!(!format!("{node:?} {:?}", postcard::to_allocvec(node).unwrap()).contains("171, 171"));
}

/// Link addresses are not sealed, so it looks like a frame for that neighbour's earlier self.
#[test]
fn a_frame_that_is_turned_to_another_neighbour_is_refused_and_costs_no_packet() {
    let mut mesh = sealed(Setup::default()).diamond();
    mesh.run_for(seconds(2));
    mesh.stream(A, D, 20);
    let other = if mesh.next_hop(A, D) == B { C } else { B };
    let frame = frames_from(&mesh, A).pop().unwrap();
    mesh.inject(other, &Sent { to: other.link_address(), ..frame });
    mesh.stream(A, D, 20);
    mesh.run_until_idle();
    assert_eq!(mesh.dropped(other, DropReason::EarlierBoot), 1);
    assert_eq!(mesh.node(other).counters().packets_forwarded, 0);
    assert_eq!(messages(&mesh, other, MessageKind::Error), 1);
    assert_each_arrived_once(&mesh, A, D);
}
