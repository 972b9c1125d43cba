use super::*;

#[test]
fn a_mesh_without_traffic_never_sends_or_wakes() {
    let mut mesh = Mesh::diamond();
    mesh.run_for(seconds(100));
    assert_eq!(mesh.frames(), []);
    assert_eq!(mesh.node(A).poll_at(), None);
}

#[test]
fn it_falls_silent_after_the_last_packet_even_with_a_link_cut() {
    for setup in all_setups() {
        // RFC 4728's search goes on for as long as a packet may wait.
        let is_patient = setup.profile == Profile::Paper
            && matches!(setup.protocol, Protocol::Dsr | Protocol::Edsr);
        let patience = seconds(if is_patient { 35 } else { 20 });
        let mut mesh = setup.line(4);
        mesh.stream(A, D, 200);
        mesh.cut(C, D);
        mesh.stream(A, D, 20);
        let last_packet = mesh.now();
        mesh.run_until_asleep();
        assert!(mesh.frames().last().unwrap().at < last_packet + patience);
        assert!(mesh.ids().all(|id| mesh.node(id).packets_held() == 0));
    }
}

#[test]
fn a_route_expires_ten_seconds_after_its_last_use() {
    for setup in all_setups().filter(|setup| setup.protocol == Protocol::Dos) {
        let mut mesh = setup.line(3);
        mesh.stream(A, C, 100);
        mesh.run_for(ms(9900));
        assert_eq!(mesh.successors(A, C), [B]);
        mesh.run_for(ms(200));
        assert_eq!(mesh.node(A).routes(mesh.now()), []);

        mesh.stream(A, C, 100);
        assert_eq!(mesh.delivered(C), mesh.sent(A));
    }
}

#[test]
fn a_ring_of_one_way_links_does_not_probe_for_ever() {
    let ring = [(A, B), (B, C), (C, A)];
    let mut mesh = on_radio(Setup::default()).mesh(&ring);
    ring.into_iter().for_each(|(from, to)| mesh.stream(from, to, 10));
    ring.into_iter().for_each(|(from, to)| mesh.deafen(to, from));
    for (from, to) in ring {
        mesh.send(from, to, 1);
        mesh.run_for(ms(700));
    }
    let last_packet = mesh.now();
    mesh.run_until_asleep();
    assert!(mesh.frames().last().unwrap().at < last_packet + seconds(15));
}

#[test]
fn a_keepalive_makes_a_node_known_at_once_and_is_all_that_it_sends() {
    let mut mesh = Mesh::line(2);
    mesh.set_link(A, |link| link.keepalive = Some(seconds(25)));
    mesh.run_for(ms(1));
    assert!(mesh.neighbour(B, A).is_some());
    mesh.run_for(seconds(1000));
    assert_eq!(mesh.frames().len(), 41);
}
