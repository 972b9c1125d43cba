use hopwise_stack::wire::{Body, Frame};

use super::*;

#[test]
fn one_relayed_request_serves_two_origins() {
    for setup in [Setup::default(), paper()] {
        let mut mesh = setup.mesh(&[(A, C), (B, C), (C, D)]);
        mesh.send(A, D, 1);
        mesh.send(B, D, 1);
        mesh.run_until_idle();
        assert_eq!(mesh.delivered(D), [1, 2]);
        assert_eq!(messages(&mesh, C, MessageKind::Request), 1);
    }
}

#[test]
fn a_narrow_request_does_not_suppress_a_wider_one() {
    let mut mesh = paper().mesh(&[(A, C), (B, C), (C, D), (D, E)]);
    mesh.send(A, E, 1);
    // B's first ring passes C just before A's second.
    mesh.run_for(ms(300));
    mesh.send(B, E, 1);
    mesh.run_for(ms(100));
    assert_eq!(sorted(mesh.delivered(E)), [1, 2]);
    assert_eq!(requests(&mesh, A).len(), 2);
}

#[test]
fn messages_for_one_next_hop_share_a_frame() {
    let mut mesh = Mesh::line(2);
    mesh.send_to(A, B.ipv4(), 10);
    mesh.send_to(A, B.ipv6(), 10);
    mesh.run_until_idle();

    let kinds = |place: usize| match Frame::parse(&mesh.frames()[place].payload).unwrap().body {
        Body::Control { messages, .. } => messages.iter().flat_map(|each| each.kind).collect(),
        _ => vec![],
    };
    assert_eq!(kinds(0), [MessageKind::Request; 2]);
    assert_eq!(kinds(1), [MessageKind::Reply; 2]);
}
