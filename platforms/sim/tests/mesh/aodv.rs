use hopwise_stack::DropReason;

use super::*;

fn baseline() -> Setup {
    on_radio(aodv(paper()))
}

fn hop_limits(mesh: &Mesh, id: NodeId) -> Vec<u8> {
    requests(mesh, id).into_iter().map(|(_, hop_limit)| hop_limit).collect()
}

#[test]
fn the_ring_expands_and_backs_off_as_the_rfc_says() {
    let mut mesh = baseline().line(2);
    mesh.send(A, NodeId(99), 1);
    mesh.run_until_idle();
    let rfc = [(0, 1), (240, 3), (640, 5), (1200, 7), (1920, 35), (4720, 35), (10_320, 35)];
    assert_eq!(requests(&mesh, A), rfc);
    assert_eq!(mesh.other_packets(A).len(), 1);
}

#[test]
fn a_second_search_starts_just_beyond_the_last_route() {
    let mut mesh = baseline().line(4);
    for _ in 0..2 {
        mesh.send(A, D, 1);
        mesh.run_for(seconds(30));
        assert_eq!(mesh.successors(A, D), []);
    }
    assert_eq!(hop_limits(&mesh, A), [1, 3, 5]);
    assert_eq!(mesh.delivered(D), mesh.sent(A));
}

#[test]
fn a_request_leaves_a_route_back_and_ipv6_works_too() {
    let mut mesh = baseline().line(4);
    mesh.send_to(A, D.ipv6(), 10);
    mesh.run_until_idle();
    mesh.send_to(D, A.ipv6(), 10);
    mesh.run_until_idle();
    assert_eq!((mesh.delivered(D), mesh.delivered(A)), (mesh.sent(A), mesh.sent(D)));
    assert_eq!(requests(&mesh, D), []);
}

#[test]
fn a_relay_answers_and_gives_the_destination_a_route_back_if_asked() {
    for (setup, is_gratuitous) in [(baseline(), false), (aodv(Setup::default()), true)] {
        let mut mesh = setup.mesh(&[(A, B), (B, C), (C, D), (E, B)]);
        mesh.stream(A, D, 100);
        mesh.stream(E, D, 10);
        assert_eq!(hop_limits(&mesh, E), [1]);
        assert_eq!(mesh.path(E, D), [E, B, C, D]);
        assert_eq!(mesh.successors(D, E) == [C], is_gratuitous);
    }
}

#[test]
fn an_error_goes_to_the_precursors_and_no_further() {
    let mut mesh = baseline().mesh(&[(A, B), (B, C), (C, D), (E, C)]);
    mesh.stream(A, D, 100);
    mesh.cut(B, C);
    let start = mesh.frames().len();
    mesh.send(A, D, 1);
    mesh.run_until_idle();

    assert_eq!(mesh.successors(A, D), []);
    assert_eq!(mesh.dropped(B, DropReason::LinkBroken), 1);
    assert_eq!(mesh.total(|counters| counters.sent(MessageKind::Error).sent), 1);
    assert_eq!(mesh.frames()[start..].last().unwrap().to, A.link_address());
}

/// A–B–C–D, with a way from C to D through E.
fn near_the_end(setup: Setup) -> Mesh {
    let mut mesh = setup.mesh(&[(A, B), (B, C), (C, D), (C, E), (E, D)]);
    mesh.send(A, D, 1);
    mesh.run_until_idle();
    mesh.cut(C, D);
    mesh.stream(A, D, 100);
    mesh
}

#[test]
fn a_relay_near_the_destination_repairs_without_loss() {
    let mesh = near_the_end(baseline());
    assert_eq!(mesh.delivered(D), mesh.sent(A));
    assert_eq!(hop_limits(&mesh, C), [3]);
    assert_eq!(hop_limits(&mesh, A), [1, 3]);
    // The error that says that the route is longer leaves it in place.
    assert_eq!(messages(&mesh, B, MessageKind::Error), 1);
    assert_eq!(mesh.path(A, D), [A, B, C, E, D]);
}

#[test]
fn without_local_repair_the_source_searches_again() {
    let mesh = near_the_end(with(&[Switch::NoLocalRepair], baseline()));
    assert_eq!(requests(&mesh, C), []);
    assert_eq!(hop_limits(&mesh, A), [1, 3, 5]);
    assert!(mesh.dropped(C, DropReason::LinkBroken) > 0);
    assert_eq!(mesh.delivered(D).last(), mesh.sent(A).last());
}

#[test]
fn a_repair_that_fails_ends_in_an_error() {
    let mut mesh = baseline().line(4);
    mesh.stream(A, D, 100);
    mesh.cut(C, D);
    mesh.send(A, D, 1);
    mesh.run_for(ms(300));
    assert_eq!(mesh.successors(A, D), [B]);
    mesh.run_for(ms(200));
    assert_eq!(mesh.successors(A, D), []);
}

#[test]
fn the_default_profile_loses_nothing_at_a_cut() {
    for (setup, hop) in default_setups().flat_map(|setup| [(setup.clone(), 0), (setup, 1)]) {
        let mut mesh = aodv(setup).diamond();
        mesh.stream(A, D, 100);
        let before = mesh.path(A, D);
        mesh.cut(before[hop], before[hop + 1]);
        mesh.stream(A, D, 100);
        assert_each_arrived_once(&mesh, A, D);
    }
}

#[test]
fn a_restarted_origin_is_answered_though_its_number_is_stale() {
    let mut mesh = baseline().line(4);
    mesh.send(A, NodeId(99), 1);
    mesh.run_for(seconds(60));
    mesh.restart(A);
    mesh.send(A, D, 1);
    mesh.run_for(seconds(1));
    assert_eq!(mesh.delivered(D), [2]);
    mesh.send(D, A, 1);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(A), [3]);
}

#[test]
fn hellos_last_as_long_as_a_route_is_active() {
    let mut mesh = with(&[Switch::Hellos], baseline()).line(3);
    mesh.send(A, C, 1);
    mesh.run_until_asleep();
    // Each is a reply, and C sent one more to answer the request.
    assert_eq!([A, C].map(|id| messages(&mesh, id, MessageKind::Reply)), [10, 11]);
}

#[test]
fn a_hello_restores_the_route_to_its_sender() {
    let mut mesh = with(&[Switch::Hellos], baseline()).line(3);
    for _ in 0..2 {
        mesh.send(A, B, 1);
        mesh.run_for(seconds(1));
        assert_eq!(mesh.successors(C, B), [B]);
        mesh.run_for(seconds(14));
        assert_eq!(mesh.successors(C, B), []);
    }
}
