//! A node with no host interface still relays, and answers pings from its own stack.

use hopwise_tests::hopwise::TUN;
use hopwise_tests::traffic::{ping, ping_sized};
use hopwise_tests::{A, B, C, D, Mesh, Network};

#[test]
fn nodes_without_a_tun_relay_and_answer_pings() {
    let network = Network::three_hops();
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &[]);
    mesh.start_node(B, &["--no-tun"]);
    mesh.start_node(C, &["--no-tun"]);
    mesh.start_node(D, &[]);
    assert_eq!(mesh.node(C).status().tun, None);
    assert!(!network[C].run("ip link").contains(TUN));

    ping(&network[A], D.ipv4()).assert_answered();
    for address in C.addresses() {
        ping(&network[A], address).assert_answered();
        ping_sized(&network[A], address, network[A].mtu(TUN)).assert_answered();
    }
}
