//! A node with two links joins two media.

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, Mesh, Network};

#[test]
fn a_node_relays_from_one_link_to_the_other() {
    let network = Network::line_of_media(&[1500, 1500]);
    let mesh = Mesh::start(&network);

    ping(&network[A], C.ipv4()).assert_answered();
    ping(&network[C], A.ipv6()).assert_answered();

    let link_to = |host| mesh.node(B).neighbour(host).expect("a neighbour of B").link;
    assert_eq!([link_to(A), link_to(C)], ["air0", "air1"]);
}
