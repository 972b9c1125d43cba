use hopwise_stack::NeighbourState;

use super::*;

/// E hears B, and so B's reply to A.
fn mesh_with_bystander(setup: Setup) -> Mesh {
    let mut mesh = on_radio(setup).mesh(&[(A, B), (B, C), (C, D), (E, B)]);
    mesh.stream(A, D, 200);
    mesh
}

#[test]
fn an_overheard_reply_saves_a_search_and_data_does_not_wait_for_an_echo() {
    for setup in [Setup::default(), paper()] {
        let mut mesh = mesh_with_bystander(setup);
        assert_eq!(mesh.neighbour(E, B).unwrap().state, NeighbourState::Unproven);
        mesh.stream(E, D, 1);
        assert_eq!(mesh.delivered(D).last(), mesh.sent(E).last());
        assert_eq!(requests(&mesh, E), []);
        assert_eq!(mesh.total(|counters| counters.sent(MessageKind::Echo).sent), 0);
    }
}

#[test]
fn a_better_successor_that_was_only_overheard_is_proved_by_one_echo() {
    for setup in [Setup::default(), paper()] {
        // A reaches D through B and C. Then it overhears D's reply to E.
        let mut mesh = on_radio(setup).mesh(&[(A, B), (B, C), (C, D), (E, D)]);
        mesh.stream(A, D, 200);
        mesh.connect(A, D, hopwise_sim::Path::default());
        mesh.run_for(seconds(1));
        mesh.restart(E);
        mesh.stream(E, D, 10);

        mesh.stream(A, D, 10);
        assert_eq!(messages(&mesh, A, MessageKind::Echo), 1);
        assert_eq!(mesh.path(A, D), [A, D]);
    }
}

#[test]
fn data_avoids_an_overheard_neighbour_that_cannot_hear() {
    for setup in [Setup::default(), paper()] {
        let mut mesh = on_radio(setup).mesh(&[(A, B), (B, C), (C, D), (A, D)]);
        mesh.deafen(D, A);
        mesh.send(A, D, 1);
        mesh.run_for(seconds(1));
        mesh.stream(A, D, 400);
        assert_each_arrived_once(&mesh, A, D);
        assert_eq!(mesh.path(A, D), [A, B, C, D]);
    }
}
