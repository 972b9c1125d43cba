//! DOS, when its nodes know where they are.

use super::*;

#[test]
fn it_passes_over_a_relay_that_will_soon_be_gone() {
    let mut mesh = diamond(Setup::default(), leaving_in(10.0));
    flow(&mut mesh, 1);
    assert_eq!(mesh.next_hop(A, D), C);
}

#[test]
fn it_moves_to_a_lasting_successor_without_asking() {
    let mut mesh = diamond(Setup::default(), leaving_in(8.0));
    // A gets its fix just after it has asked, so it takes both relays, and learns both lives.
    mesh.with_node(A, |node, now| node.handle_position_lost(now));
    mesh.send(A, D, 1);
    mesh.run_for(ms(0));
    steer(&mut mesh, A, Course::fixed(point(0.0, 0.0)));
    flow(&mut mesh, 5);
    assert_eq!((mesh.successors(A, D), mesh.next_hop(A, D)), (vec![B, C], B));
    flow(&mut mesh, 2);
    assert_eq!((requests(&mesh, A).len(), mesh.next_hop(A, D)), (1, C));
}

#[test]
fn it_finds_a_replacement_before_the_break() {
    let mut mesh = diamond_using_b(Setup::default(), leaving_in(20.0));
    flow(&mut mesh, 18);
    assert_eq!(mesh.next_hop(A, D), C);
    mesh.kill(B);
    flow(&mut mesh, 2);

    assert_each_arrived_once(&mesh, A, D);
    let counters = mesh.node(A).counters();
    assert_eq!((counters.searches, counters.preemptions, counters.preemptions_failed), (1, 1, 0));
}

#[test]
fn it_keeps_the_only_way_past_its_predicted_end() {
    let mut mesh = diamond_using_b(Setup::default(), leaving_in(20.0));
    mesh.kill(C);
    flow(&mut mesh, 40);
    assert_each_arrived_once(&mesh, A, D);
    let counters = mesh.node(A).counters();
    assert_eq!((counters.searches, counters.preemptions), (1, 1));
}

#[test]
fn nodes_with_and_without_positions_share_a_mesh() {
    for blind in [A, B, D] {
        let mut mesh = diamond(Setup::default(), leaving_in(100.0));
        mesh.kill(C);
        mesh.with_node(blind, |node, now| node.handle_position_lost(now));
        flow(&mut mesh, 2);
        assert_each_arrived_once(&mesh, A, D);
        assert_eq!((requests(&mesh, A).len(), predicted_end(&mesh, A, D)), (1, None));
    }
}

#[test]
fn the_paper_profile_ignores_positions() {
    let mut mesh = diamond(paper(), leaving_in(10.0));
    flow(&mut mesh, 1);
    assert_eq!((mesh.successors(A, D), predicted_end(&mesh, A, D)), (vec![B, C], None));
}
