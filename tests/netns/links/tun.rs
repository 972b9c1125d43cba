//! `tun:` links: the node has an address of its own, behind a device that takes only IP packets.

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, Network, wait_for, wait_until};

use super::steps::*;

#[test]
fn two_nodes_meet_through_their_kernels_and_again_after_a_deletion() {
    let network = Network::unconnected(2);
    network.ip_cable(1, A, B);
    network.hosts().iter().for_each(|host| host.forward_ip());
    network[A].run("ip route add 192.168.9.2 via 192.168.1.2");
    network[B].run("ip route add 192.168.9.1 via 192.168.1.1");
    let mesh = start(
        &network,
        &[(A, "tun:tun0,192.168.9.1:4000,192.168.9.2:4000"), (B, "tun:tun0,192.168.9.2:4000")],
    );
    assert_full_size_packets_cross(&network[A], &network[B]);
    ping(&network[B], [192, 168, 9, 1].into()).assert_answered();

    network[B].run("ip link delete tun0");
    wait_for_answer(&network[A], B);

    network[B].run("ip link set tun0 down");
    wait_for_state(&mesh, B, "tun0", "down");
    network[B].run("ip link set tun0 mtu 1400 up");
    wait_until("the link follows", || mesh.node(B).link().mtu == Some(1400 - 28));
    wait_for_answer(&network[B], A);
}

#[test]
fn a_persistent_device_leads_to_a_udp_link_from_any_namespace() {
    let network = Network::unconnected(2);
    network[A].run("ip tuntap add tun0 mode tun");
    let mesh = start(
        &network,
        &[(A, "tun:tun0,[fd00:9::1]:4000"), (B, "udp:[fd00:9::2]:4000,[fd00:9::1]:4000")],
    );
    assert_eq!(link(&mesh, A, "tun0")["state"], "down");

    network[A].hand_over("tun0", &network[B]);
    network[B].run("ip link set tun0 up");
    network[B].run("ip address add fd00:9::2/64 dev tun0 nodad");

    wait_for_answer(&network[B], A);
    assert_full_size_packets_cross(&network[A], &network[B]);
    let neighbour = wait_for("B's neighbour", || mesh.node(B).neighbours().pop());
    assert_eq!(neighbour.link_address, "[fd00:9::1]:4000");
}
