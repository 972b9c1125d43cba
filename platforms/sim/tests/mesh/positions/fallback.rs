//! Missing and wrong positions cost the predictions, and no packet.

use super::*;

#[test]
fn without_positions_each_asks_and_routes_as_aodv_does() {
    let story = |setup: Setup| {
        let mut mesh = setup.line(4);
        flow(&mut mesh, 40);
        assert_each_arrived_once(&mesh, A, D);
        let rings = Vec::from_iter(requests(&mesh, A).into_iter().map(|(_, hop_limit)| hop_limit));
        (rings, mesh.total(|counters| counters.control_frames_sent), mesh.path(A, D))
    };
    for setup in aided_setups() {
        assert_eq!(story(setup.clone()), story(aodv(setup)));
    }
}

#[test]
fn a_relay_with_no_position_is_used_and_named() {
    for setup in aided_setups() {
        let mut mesh = diamond(setup, leaving_in(10.0));
        mesh.with_node(B, |node, now| node.handle_position_lost(now));
        mesh.cut(A, C);
        flow(&mut mesh, 20);

        assert_each_arrived_once(&mesh, A, D);
        assert_eq!(predicted_end(&mesh, A, D), None);
        assert_eq!(mesh.neighbour(A, B).unwrap().has_position, Some(false));
        assert_eq!(mesh.node(A).counters().min_life_fallbacks, 0);
    }
}

#[test]
fn a_stale_position_is_not_sent() {
    let mut mesh = diamond(running(Protocol::Uiop, paper()), leaving_in(100.0));
    mesh.with_node(B, |node, now| node.handle_position(now, leaving_in(100.0), seconds(3)));
    assert!(mesh.node(B).has_position(mesh.now()));
    mesh.run_for(seconds(3));
    assert!(!mesh.node(B).has_position(mesh.now()));

    flow(&mut mesh, 1);
    assert_eq!(mesh.neighbour(A, B).unwrap().has_position, Some(false));
    assert_eq!(mesh.neighbour(A, C).unwrap().has_position, Some(true));
}

#[test]
fn a_range_that_is_set_too_short_costs_one_fallback() {
    for setup in aided_setups().chain([Setup::default()]) {
        let mut mesh = diamond(setup, leaving_in(100.0));
        mesh.ids().for_each(|id| mesh.set_link(id, |link| link.range_m = Some(10)));
        flow(&mut mesh, 40);

        assert_each_arrived_once(&mesh, A, D);
        let counters = mesh.node(A).counters();
        assert_eq!(
            (counters.searches, counters.min_life_fallbacks, counters.preemptions),
            (1, 1, 0)
        );
    }
}

#[test]
fn a_break_that_nobody_foresaw_is_mended() {
    for protocol in AIDED {
        let mut mesh = diamond_using_b(running(protocol, Setup::default()), leaving_in(500.0));
        mesh.kill(B);
        flow(&mut mesh, 5);
        assert_eq!(mesh.next_hop(A, D), C);
        assert_each_arrived_once(&mesh, A, D);
    }
}

#[test]
fn a_node_that_loses_its_position_no_longer_acts_on_old_predictions() {
    for setup in aided_setups().chain([Setup::default()]) {
        let mut mesh = diamond_using_b(setup, leaving_in(20.0));
        let before = requests(&mesh, A).len();
        mesh.with_node(A, |node, now| node.handle_position_lost(now));
        flow(&mut mesh, 30);
        assert_eq!((requests(&mesh, A).len(), mesh.next_hop(A, D)), (before, B));
    }
}
