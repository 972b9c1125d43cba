use super::*;

#[test]
fn the_first_packets_wait_for_a_route_and_arrive_in_order() {
    for setup in all_setups() {
        let mut mesh = setup.line(4);
        mesh.send(A, D, 20);
        mesh.run_for(seconds(1));
        assert_eq!(mesh.delivered(D), mesh.sent(A));
        assert_eq!(mesh.path(A, D), [A, B, C, D]);
    }
}

#[test]
fn ipv6_is_routed_like_ipv4() {
    let mut mesh = Mesh::line(4);
    mesh.send_to(A, D.ipv6(), 100);
    mesh.send_to(D, A.ipv6(), 100);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(D), mesh.sent(A));
    assert_eq!(mesh.delivered(A), mesh.sent(D));
}

#[test]
fn the_search_widens_until_it_reaches_thirty_hops() {
    let mut mesh = Mesh::line(31);
    mesh.send(A, NodeId(30), 1);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(NodeId(30)), mesh.sent(A));
    assert!(requests(&mesh, A).iter().map(|request| request.1).eq([6, 30]));
}

#[test]
fn the_narrowest_ring_is_tried_only_while_others_search_too() {
    let mut mesh = Setup::default().mesh(&[(A, B), (B, C), (C, D), (E, A)]);
    mesh.send_to(E, F.ipv4(), 100);
    mesh.run_for(seconds(2));
    assert!(requests(&mesh, E).len() > 3);

    mesh.send(A, D, 1);
    mesh.run_until_idle();
    assert!(requests(&mesh, A).iter().map(|request| request.1).eq([2, 6]));
}

#[test]
fn a_node_with_a_route_answers_for_the_destination() {
    let mut mesh = Setup::default().mesh(&[(A, B), (B, C), (C, D), (E, B)]);
    mesh.stream(A, D, 100);
    let before = messages(&mesh, D, MessageKind::Reply);
    mesh.stream(E, D, 5);
    assert_eq!(mesh.path(E, D), [E, B, C, D]);
    assert_eq!(messages(&mesh, D, MessageKind::Reply), before);
}

#[test]
fn a_packet_for_the_node_itself_comes_straight_back() {
    let mut mesh = Mesh::line(2);
    mesh.send(A, A, 1);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(A), mesh.sent(A));
    assert_eq!(mesh.frames(), []);
}
