//! LSR-D-LR: a relay asks its neighbours before it tells the source.

use super::*;

/// A–B–C–D has just been cut after B. E lies between B and D, and may have a route of its own.
fn after_a_cut(protocol: Protocol, e_has_route: bool) -> Mesh {
    let mut mesh = running(protocol, on_radio(paper())).line(5);
    mesh.cut(D, E);
    mesh.send(A, D, 1);
    mesh.run_until_idle();
    [B, D].into_iter().for_each(|id| mesh.connect(E, id, hopwise_sim::Path::default()));
    mesh.send(E, D, e_has_route.into());
    mesh.run_until_idle();
    mesh.cut(B, C);
    mesh
}

/// Sends until the route has moved. Returns B's route errors, and whether A had to search.
fn repair(mut mesh: Mesh) -> (u64, bool) {
    let searches = requests(&mesh, A).len();
    for _ in 0..3 {
        mesh.send(A, D, 1);
        mesh.run_until_idle();
    }
    assert_eq!(mesh.path(A, D), [A, B, E, D]);
    assert_eq!(mesh.delivered(D).last(), mesh.sent(A).last());
    (messages(&mesh, B, MessageKind::Error), requests(&mesh, A).len() > searches)
}

#[test]
fn a_neighbour_with_a_fresher_label_spares_the_route_error_that_lsr_d_sends() {
    assert_eq!(repair(after_a_cut(Protocol::LsrDLr, true)), (0, false));
    assert_eq!(repair(after_a_cut(Protocol::LsrD, true)), (1, true));
}

#[test]
fn a_repair_asks_only_the_neighbours_and_only_once() {
    let mut mesh = after_a_cut(Protocol::LsrDLr, false);
    mesh.send(A, D, 2);
    mesh.run_for(seconds(2));
    assert!(requests(&mesh, B).iter().map(|request| request.1).eq([1]));
    assert_eq!(mesh.successors(A, D), [], "the route error has reached A");
    assert!(repair(mesh).1);
}
