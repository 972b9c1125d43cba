use hopwise_stack::{DropReason, Limits};

use super::*;

fn with_limits(change: impl FnOnce(&mut Limits)) -> Setup {
    let mut setup = Setup::default();
    change(&mut setup.limits);
    setup
}

fn evictions(mesh: &Mesh, id: NodeId, name: &str) -> u64 {
    mesh.node(id).tables().iter().find(|table| table.name == name).unwrap().evictions
}

#[test]
fn an_evicted_label_does_not_rise() {
    let mut mesh = with_limits(|limits| limits.destinations = 1).mesh(&[(A, B), (B, C), (B, D)]);
    let label = |mesh: &Mesh| mesh.node(B).route(mesh.now(), C.ipv4()).unwrap().label.unwrap();
    mesh.stream(A, C, 5);
    assert_eq!(label(&mesh), "max-10");

    mesh.stream(B, D, 5);
    assert_eq!(evictions(&mesh, B, "destinations"), 1);
    // A still routes to C through B. It must not become B's successor.
    mesh.stream(B, C, 5);
    assert_eq!(label(&mesh), "max-10");
    assert_eq!(mesh.successors(B, C), [C]);
}

#[test]
fn a_neighbour_that_was_evicted_and_met_again_loses_no_packet() {
    for seed in 0..300 {
        let setup = Setup { seed, ..with_limits(|limits| limits.neighbours = 1) };
        let mut mesh = setup.mesh(&[(A, B), (A, C)]);
        for to in [B, C, B] {
            mesh.send(A, to, 3);
            mesh.run_until_idle();
        }
        assert_eq!(mesh.delivered(B), [1, 2, 3, 7, 8, 9], "seed {seed}");
        assert!(evictions(&mesh, A, "neighbours") >= 2);
    }
}

#[test]
fn a_first_fragment_takes_no_room_beyond_the_limit() {
    // B's own packets fill it: queued for a node that is absent, or in flight on a cut link.
    for filler in [D, C] {
        let mut mesh = Setup { mtu: 576, ..with_limits(|limits| limits.packets = 3) }.line(3);
        mesh.stream(A, C, 3);
        mesh.run_until_idle();
        mesh.cut(B, C);
        mesh.send(B, filler, 3);
        mesh.send_to(A, B.ipv4(), 1400);
        for _ in 0..200 {
            mesh.run_for(Duration::from_micros(10));
            assert!(mesh.node(B).packets_held() <= 3);
        }
        assert!(mesh.dropped(B, DropReason::QueueFull) > 0);
    }
}
