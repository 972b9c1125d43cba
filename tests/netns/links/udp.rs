//! `udp:` links, and what happens to the addresses that they use.

use std::net::UdpSocket;

use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, Network, wait_until};

use super::steps::*;

fn pair() -> Network {
    let network = Network::unconnected(2);
    network.ip_cable(1, A, B);
    network
}

#[test]
fn one_end_names_the_other_over_ipv4_or_ipv6() {
    for (caller, listener) in [
        ("udp:192.168.1.1:4000,192.168.1.2:4000", "udp:192.168.1.2:4000"),
        ("udp:[fd00:1::1]:0,[fd00:1::2]:4000", "udp:[fd00:1::2]:4000"),
    ] {
        let network = pair();
        let mesh = start(&network, &[(A, caller), (B, listener)]);
        assert_full_size_packets_cross(&network[A], &network[B]);
        assert_eq!(mesh.node(B).link().kind, "udp");
    }
}

#[test]
fn a_dual_stack_listener_relays_between_its_callers() {
    let network = Network::routed();
    let _mesh = start(
        &network,
        &[
            (B, "udp:[::]:4000"),
            (A, "udp:0.0.0.0:4000,192.168.1.2:4000"),
            (C, "udp:[::]:4000,[fd00:2::2]:4000,keepalive"),
        ],
    );
    assert_full_size_packets_cross(&network[A], &network[C]);
}

#[test]
fn link_local_addresses_follow_their_interface() {
    let network = Network::unconnected(3);
    // The kernel would choose this one for a link-local address with no scope.
    network.ip_cable(2, B, C);
    network.ip_cable(1, A, B);
    let own = "udp:[fe80::1%wan1]:4000";
    let mesh = start(&network, &[(A, &format!("{own},[fe80::2]:4000")), (B, "udp:[::]:4000")]);
    ping(&network[A], B.ipv4()).assert_answered();

    network[A].run("ip link delete wan1");
    wait_for_state(&mesh, A, own, "missing");
    network.ip_cable(1, A, B);

    wait_for_answer(&network[A], B);
}

#[test]
fn the_address_to_listen_on_comes_late_goes_and_returns() {
    for (address, prefix, own) in
        [("192.168.1.9", 24, "192.168.1.9:4000"), ("fd00:1::9", 64, "[fd00:1::9]:4000")]
    {
        let network = pair();
        let name = format!("udp:{own}");
        let mesh = start(&network, &[(A, &format!("udp:[::]:4000,{own}")), (B, &name)]);
        let change =
            |verb| network[B].run(&format!("ip address {verb} {address}/{prefix} dev wan1"));
        wait_for_log(&mesh, B, "is missing its address");

        change("add");
        wait_for_answer(&network[A], B);
        change("delete");
        wait_for_state(&mesh, B, &name, "missing");
        change("add");

        // B was given no peer, and A is silent.
        wait_for_answer(&network[B], A);
    }
}

#[test]
fn answers_leave_from_the_address_that_was_written_to() {
    for (listener, second, written) in [
        ("udp:0.0.0.0:4000", "192.168.1.9/24", "192.168.1.9:4000"),
        ("udp:[::]:4000", "192.168.1.9/24", "192.168.1.9:4000"),
        ("udp:[::]:4000", "fd00:1::9/64 nodad preferred_lft 0", "[fd00:1::9]:4000"),
    ] {
        let network = pair();
        network[B].run(&format!("ip address add {second} dev wan1"));
        let mesh = start(&network, &[(A, &format!("udp:[::]:4000,{written}")), (B, listener)]);

        ping(&network[A], B.ipv4()).assert_answered();

        let heard: Vec<_> =
            mesh.node(A).neighbours().into_iter().map(|one| one.link_address).collect();
        assert_eq!(heard, [written]);
    }
}

#[test]
fn icmp_errors_from_some_peers_cost_the_others_nothing() {
    let network = Network::routed();
    // A closed port, a host that does not exist, and a network that the router does not know.
    let absent = "192.168.2.3:4001,192.168.2.77:4000,192.168.77.1:4000";
    let caller = format!("udp:0.0.0.0:4000,{absent},192.168.2.3:4000,keepalive=1");
    let mut mesh = start(&network, &[(A, &caller)]);
    wait_until("errors come back", || network[A].counter("IcmpInDestUnreachs") >= 3);

    start_node(&mut mesh, C, "udp:0.0.0.0:4000");

    let probe = Probe::start(&network[A], &network[C]);
    let errors = network[A].counter("IcmpInDestUnreachs");
    wait_until("more come back", || network[A].counter("IcmpInDestUnreachs") >= errors + 3);
    probe.wait_for_more(100);
    probe.finish().assert_exactly_once();
    assert_eq!(link(&mesh, A, "udp:0.0.0.0:4000")["frames_refused"], 0);
}

#[test]
fn datagrams_that_are_not_frames_are_counted_and_make_no_neighbour() {
    let network = pair();
    let mesh = start(&network, &[(B, "udp:0.0.0.0:4000")]);
    let stranger = network[A].enter(|| UdpSocket::bind("192.168.1.1:0")).unwrap();

    for length in [0, 1, 20_000] {
        stranger.send_to(&vec![0x10; length], "192.168.1.2:4000").unwrap();
    }

    wait_until("B counts them", || mesh.node(B).status().drops.values().sum::<u64>() == 3);
    assert!(mesh.node(B).neighbours().is_empty());
}

#[test]
fn policy_routing_can_tell_the_links_datagrams_by_their_mark() {
    let network = Network::routed();
    network[A].run("ip route delete 192.168.0.0/16");
    network[A].run("ip route add default via 192.168.1.2 mtu 1400 table 100");
    network[A].run("ip rule add fwmark 0x686f70 table 100");
    let mesh =
        start(&network, &[(A, "udp:0.0.0.0:4000,192.168.2.3:4000"), (C, "udp:0.0.0.0:4000")]);

    assert_eq!(mesh.node(A).link().mtu, Some(1400 - 28));
    ping(&network[A], C.ipv4()).assert_answered();
}
