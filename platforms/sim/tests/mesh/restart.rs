use hopwise_stack::{DropReason, LinkAddress, NeighbourState};

use super::*;

#[test]
fn traffic_resumes_within_a_second_of_any_restart() {
    for (victim, downtime) in
        [A, B, C, D].into_iter().flat_map(|id| [(id, 0), (id, 100), (id, 2000)])
    {
        for setup in default_setups() {
            let mut mesh = setup.line(4);
            mesh.stream(A, D, 100);
            mesh.kill(victim);
            if victim != A {
                mesh.stream(A, D, downtime);
            }
            mesh.restart(victim);
            let resumed = mesh.sent(A).len();
            mesh.stream(A, D, 200);
            assert!(
                mesh.delivered(D).contains(&mesh.sent(A)[resumed + 100]),
                "{victim}, {downtime}"
            );
        }
    }
}

#[test]
fn data_for_an_earlier_self_is_refused_with_a_route_error_and_sent_again() {
    let mut mesh = Mesh::line(3);
    mesh.stream(A, C, 10);
    mesh.restart(B);
    mesh.send(A, C, 1);
    mesh.run_until_idle();
    assert_eq!(mesh.dropped(B, DropReason::EarlierBoot), 1);
    assert_eq!(messages(&mesh, B, MessageKind::Error), 1);
    assert_eq!(mesh.delivered(C), mesh.sent(A));
}

#[test]
fn a_late_frame_from_an_earlier_self_does_not_unseat_the_new_one() {
    let mut mesh = Mesh::line(2);
    mesh.stream(A, B, 10);
    let late = mesh.frames()[0].clone();
    mesh.restart(A);
    mesh.stream(A, B, 10);

    let link = hopwise_stack::LinkId::new(0);
    mesh.with_node(B, |node, now| {
        node.handle_frame(now, link, A.link_address(), late.to, &late.payload)
    });
    assert_eq!(mesh.neighbour(B, A).unwrap().id.boot, mesh.node(A).boot_id());
}

#[test]
fn a_goodbye_moves_traffic_without_a_timeout() {
    let mut mesh = Mesh::diamond();
    mesh.stream(A, D, 10);
    let relay = mesh.next_hop(A, D);
    mesh.shut_down(relay);
    mesh.stream(A, D, 1);
    assert_eq!(mesh.neighbour(A, relay).unwrap().state, NeighbourState::Dead);
    assert_eq!(mesh.delivered(D), mesh.sent(A));
}

#[test]
fn what_was_sent_with_a_goodbye_and_arrives_after_it_is_passed_on_but_revives_nobody() {
    let mut mesh = Mesh::line(3);
    mesh.stream(A, C, 10);
    mesh.stream(B, A, 10);
    mesh.run_until_idle();

    mesh.deafen(B, A);
    let since = mesh.frames().len();
    mesh.send(B, A, 1);
    mesh.run_until("give A something to acknowledge", |mesh| mesh.delivered(A) == mesh.sent(B));
    mesh.send(A, C, 3);
    mesh.shut_down(A);
    let last_words = mesh.frames()[since..].iter().filter(|frame| frame.from == A).cloned();
    let (goodbye, rest): (Vec<_>, Vec<_>) =
        last_words.partition(|frame| frame.to == LinkAddress::Broadcast);

    for frame in goodbye.iter().chain(&rest) {
        mesh.inject(B, frame);
        mesh.run_for(ms(1));
        assert_eq!(mesh.neighbour(B, A).unwrap().state, NeighbourState::Dead);
    }
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(C), mesh.sent(A));
}

#[test]
fn a_late_frame_from_an_unknown_earlier_self_shuts_the_new_one_out_only_briefly() {
    let mut mesh = Mesh::line(2);
    mesh.deafen(B, A);
    mesh.stream(A, B, 1);
    let late = mesh.frames()[0].clone();
    mesh.restart(A);
    mesh.connect(A, B, hopwise_sim::Path::default());
    mesh.stream(A, B, 10);

    let link = hopwise_stack::LinkId::new(0);
    mesh.with_node(B, |node, now| {
        node.handle_frame(now, link, A.link_address(), late.to, &late.payload)
    });
    mesh.stream(A, B, 200);
    assert_eq!(mesh.delivered(B), &mesh.sent(A)[1..]);
}
