use hopwise_sim::Path;
use hopwise_stack::NeighbourState;

use super::*;

#[test]
fn a_burst_survives_a_cut_in_order() {
    let mut mesh = Mesh::diamond();
    mesh.stream(A, D, 2);
    mesh.send(A, D, 100);
    mesh.cut(A, mesh.next_hop(A, D));
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(D), mesh.sent(A));
}

#[test]
fn a_second_successor_takes_over_without_a_search() {
    let mut mesh = Mesh::diamond();
    mesh.stream(A, D, 100);
    assert_eq!(mesh.successors(A, D), [B, C]);
    mesh.cut(A, mesh.next_hop(A, D));
    mesh.stream(A, D, 20);
    assert_eq!(mesh.delivered(D), mesh.sent(A));
    assert_eq!(requests(&mesh, A).len(), 1);
}

#[test]
fn either_hop_is_repaired_with_nothing_lost_or_doubled() {
    // After 11 s the unused successor has expired.
    for (hop, packets_before) in [(0, 100), (1, 100), (0, 2200), (1, 2200)] {
        for setup in default_setups() {
            let mut mesh = setup.diamond();
            mesh.stream(A, D, packets_before);
            let before = mesh.path(A, D);
            mesh.cut(before[hop], before[hop + 1]);
            // No more than 80 ms.
            mesh.stream(A, D, 16);
            assert_each_arrived_once(&mesh, A, D);
            mesh.stream(A, D, 600);
            assert_each_arrived_once(&mesh, A, D);
            assert_ne!(mesh.path(A, D), before);
        }
    }
}

#[test]
fn a_copy_made_by_a_lost_acknowledgement_is_removed_at_the_end() {
    let mut mesh = Mesh::diamond();
    mesh.stream(A, D, 20);
    mesh.deafen(A, mesh.next_hop(A, D));
    mesh.stream(A, D, 40);
    assert_eq!(mesh.delivered(D), mesh.sent(A));
    assert!(mesh.dropped(D, hopwise_stack::DropReason::Duplicate) > 0);
}

#[test]
fn packets_wait_at_a_relay_until_the_only_link_returns() {
    for (setup, outage) in default_setups().flat_map(|setup| [(setup.clone(), 100), (setup, 450)]) {
        let mut mesh = setup.line(4);
        mesh.stream(A, D, 100);
        mesh.cut(B, C);
        mesh.stream(A, D, outage);
        mesh.connect(B, C, Path::default());
        mesh.run_until_idle();
        assert_each_arrived_once(&mesh, A, D);
    }
}

#[test]
fn a_neighbour_is_suspect_for_two_seconds_before_it_is_dead() {
    let mut mesh = Mesh::line(3);
    let state = |mesh: &Mesh| mesh.neighbour(B, C).unwrap().state;
    mesh.stream(A, C, 10);
    mesh.cut(B, C);
    mesh.stream(A, C, 10);
    assert_eq!(state(&mesh), NeighbourState::Suspect);
    mesh.run_for(ms(1900));
    assert_eq!(state(&mesh), NeighbourState::Suspect);
    assert_eq!(mesh.successors(A, C), [B]);
    mesh.run_for(ms(200));
    assert_eq!(state(&mesh), NeighbourState::Dead);
    assert_eq!(mesh.successors(A, C), [], "the route error has reached A");
}

#[test]
fn a_long_round_trip_does_not_put_off_the_verdict() {
    for setup in [Setup::default(), paper()] {
        let mut mesh = setup.line(2);
        mesh.connect(A, B, Path { delay: ms(400), ..Path::default() });
        mesh.send(A, B, 1);
        mesh.run_until_idle();
        mesh.cut(A, B);
        mesh.send(A, B, 1);
        mesh.run_for(ms(3100));
        assert_eq!(mesh.neighbour(A, B).unwrap().state, NeighbourState::Dead);
    }
}
