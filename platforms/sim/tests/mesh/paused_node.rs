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
