//! How requests travel: along known links if they can, and otherwise once through each node.

use hopwise_sim::Path;

use super::*;

/// A has lost its route through B, and knows from a search of D's that C leads to D too.
fn diamond_after_a_cut(switches: &[Switch]) -> Mesh {
    let mut mesh = with(switches, dir(on_radio(paper()))).mesh(&[(A, B), (B, D), (D, E)]);
    mesh.send(A, D, 1);
    mesh.run_until_idle();
    [A, D].into_iter().for_each(|id| mesh.connect(C, id, Path::default()));
    mesh.send(D, A, 1);
    mesh.run_until_idle();
    mesh.cut(A, B);
    mesh
}

/// The addressee of each request that each of A and C sends until a packet has got through.
fn requests_of_repair(mesh: &mut Mesh) -> [Vec<Option<NodeId>>; 2] {
    let since = mesh.frames().len();
    for _ in 0..2 {
        mesh.send(A, D, 1);
        mesh.run_until_idle();
    }
    assert_eq!(mesh.delivered(D).last(), mesh.sent(A).last());
    [A, C].map(|id| sent(mesh, since, id, MessageKind::Request).iter().map(|it| it.0).collect())
}

#[test]
fn a_request_follows_known_links_and_nothing_is_flooded() {
    assert_eq!(requests_of_repair(&mut diamond_after_a_cut(&[])), [[Some(C)], [Some(D)]]);
}

#[test]
fn a_switch_floods_it_instead() {
    let mut mesh = diamond_after_a_cut(&[Switch::NoDirectedRequests]);
    for mut addressees in requests_of_repair(&mut mesh) {
        addressees.dedup();
        assert_eq!(addressees, [None]);
    }
}

#[test]
fn a_flood_follows_a_directed_request_that_failed() {
    let mut mesh = diamond_after_a_cut(&[]);
    mesh.cut(C, D);
    mesh.connect(C, E, Path::default());
    let [of_a, _] = requests_of_repair(&mut mesh);
    assert_eq!(of_a[..2], [Some(C), None]);
    assert_eq!(mesh.path(A, D), [A, C, E, D]);
}

#[test]
fn each_node_of_a_clique_relays_a_flood_once() {
    let pairs = (0..6).flat_map(|a| (0..a).map(move |b| (NodeId(a), NodeId(b))));
    let mut mesh = dir(paper()).mesh(&Vec::from_iter(pairs));
    mesh.send(A, NodeId(6), 1);
    mesh.run_until_idle();
    let floods = requests(&mesh, A).iter().filter(|&&(_, hop_limit)| hop_limit > 1).count();
    assert!(floods > 0);
    assert_eq!(
        [B, C, D, E, F].map(|id| sent(&mesh, 0, id, MessageKind::Request).len()),
        [floods; 5]
    );
}

#[test]
fn a_reply_shows_the_last_link_of_a_destination_that_never_asks() {
    let mut mesh = dir(on_radio(paper())).line(4);
    mesh.send(A, D, 1);
    mesh.run_until_idle();
    mesh.cut(A, B);
    mesh.connect(A, C, Path::default());
    mesh.send(C, B, 1);
    mesh.run_until_idle();
    assert_eq!(requests_of_repair(&mut mesh)[0], [Some(C)]);
}
