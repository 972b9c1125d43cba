use hopwise_stack::NeighbourState;

use super::*;

#[test]
fn a_pause_loses_nothing_and_is_soon_forgiven() {
    for mut mesh in [Mesh::line(4), Mesh::diamond()] {
        mesh.stream(A, D, 100);
        let relay = mesh.next_hop(A, D);
        mesh.pause(relay, ms(200));
        mesh.stream(A, D, 200);
        assert_each_arrived_once(&mesh, A, D);
        let link = mesh.neighbour(A, relay).unwrap();
        assert_eq!(link.state, NeighbourState::Up);
        assert!(link.cost < 1.5, "the link costs {}", link.cost);
    }
}

/// Its late acknowledgements look like a queue, and shrink the window.
#[test]
fn a_neighbour_that_is_always_busy_still_gets_every_small_packet() {
    let mut mesh = Mesh::line(2);
    mesh.stream(A, B, 200);
    for pause in [0, 9, 3, 15, 6, 12, 1].into_iter().cycle().take(700) {
        mesh.pause(B, ms(5 * pause + 1));
        mesh.stream(A, B, pause as usize);
        mesh.run_for(ms(2));
    }
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(B), mesh.sent(A));
}
