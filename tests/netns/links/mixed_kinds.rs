//! One path of Ethernet, TAP, UDP and TUN links.

use hopwise_tests::{A, B, C, D, E, Network};

use super::steps::*;

#[test]
fn full_size_packets_cross_every_wired_kind() {
    let network = Network::unconnected(5);
    network.cable("eth0", A, B);
    network.ip_cable(1, C, D);
    let _mesh = start(
        &network,
        &[
            (A, "eth0"),
            (B, "eth0 tap:tap0"),
            (C, "tap0 udp:[::]:4000,[fd00:1::4]:4000,mtu=1000"),
            (D, "udp:[::]:4000,192.168.9.5:4000"),
            (E, "tun:tun0,192.168.9.5:4000"),
        ],
    );
    network[B].hand_over("tap0", &network[C]);
    network[C].run("ip link set tap0 up");
    network[E].hand_over("tun0", &network[D]);
    network[D].run("ip link set tun0 up");
    network[D].run("ip address add 192.168.9.4/24 dev tun0");

    wait_for_answer(&network[A], E);
    assert_full_size_packets_cross(&network[A], &network[E]);
}
