//! The very first packet waits for its route, and is not the price of finding it.

use std::net::IpAddr;

use hopwise_tests::hopwise::TUN;
use hopwise_tests::traffic::{ping, ping_sized};
use hopwise_tests::{A, D, Mesh, Network};

#[test]
fn the_very_first_ipv4_ping_crosses_three_hops() {
    very_first_ping(D.ipv4());
}

#[test]
fn the_very_first_ipv6_ping_crosses_three_hops() {
    very_first_ping(D.ipv6());
}

#[test]
fn the_very_first_ipv4_ping_can_be_full_size() {
    very_first_ping_at_full_size(D.ipv4());
}

#[test]
fn the_very_first_ipv6_ping_can_be_full_size() {
    very_first_ping_at_full_size(D.ipv6());
}

fn very_first_ping(destination: IpAddr) {
    let network = Network::three_hops();
    let _mesh = Mesh::start(&network);

    ping(&network[A], destination).assert_answered();
}

fn very_first_ping_at_full_size(destination: IpAddr) {
    let network = Network::three_hops();
    let _mesh = Mesh::start(&network);

    ping_sized(&network[A], destination, network[A].mtu(TUN)).assert_answered();
}
