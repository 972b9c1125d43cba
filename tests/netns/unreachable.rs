//! A host that sends to nobody is told so, and is not left to time out.

use std::net::IpAddr;

use hopwise_tests::traffic::{Ping, ping};
use hopwise_tests::{A, B, C, D, Mesh, Network};

#[test]
fn a_node_that_never_started_is_unreachable() {
    let network = Network::three_hops();
    let mut mesh = Mesh::empty(&network);
    for host in [A, B, C] {
        mesh.start_node(host, &[]);
    }

    for address in D.addresses() {
        assert_eq!(ping(&network[A], address), Ping::Unreachable);
    }
    assert!(mesh.node(A).status().drops["no_route"] >= 2);
}

#[test]
fn a_stopped_node_becomes_unreachable_over_ipv4() {
    becomes_unreachable_once_killed(D.ipv4());
}

#[test]
fn a_stopped_node_becomes_unreachable_over_ipv6() {
    becomes_unreachable_once_killed(D.ipv6());
}

fn becomes_unreachable_once_killed(address: IpAddr) {
    let network = Network::three_hops();
    let mut mesh = Mesh::start(&network);
    ping(&network[A], address).assert_answered();

    mesh.kill(D);

    // The first ping may be spent on finding out that the last hop is gone.
    let first = ping(&network[A], address);
    assert!(!first.is_answered());
    if first != Ping::Unreachable {
        assert_eq!(ping(&network[A], address), Ping::Unreachable);
    }
}
