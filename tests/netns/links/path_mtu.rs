//! `udp:` and `tun:` links fit their datagrams to the path. B is a router between A and C.

use hopwise_tests::traffic::ping_sized;
use hopwise_tests::{A, B, C, Host, Mesh, Network, wait_until};

use super::steps::*;

const LISTENER: &str = "udp:[::]:4000";

/// C's cable is the narrow one, so that A learns of it only by ICMP.
fn narrowed_to(mtu: u16) -> Network {
    let network = Network::routed();
    for host in [B, C] {
        network[host].run(&format!("ip link set wan2 mtu {mtu}"));
    }
    network
}

/// Lets a node sit behind a TUN device of A's, at 192.168.9.1 or fd00:9::1.
fn route_to_tun(network: &Network) {
    network[A].forward_ip();
    network[B].run("ip route add 192.168.9.1 via 192.168.1.1");
    network[B].run("ip route add fd00:9::1 via fd00:1::1");
}

#[track_caller]
fn wait_for_mtu_at_both_ends(mesh: &Mesh<'_>, mtu: u16, caller: &str) {
    wait_until(&format!("both ends of {caller} have the MTU {mtu}"), || {
        [A, C].map(|host| mesh.node(host).link().mtu) == [Some(mtu); 2]
    });
}

fn fragments_made(host: &Host) -> u64 {
    host.counter("IpFragCreates") + host.counter("Ip6FragCreates")
}

#[test]
fn both_ends_find_a_narrow_path_and_nothing_is_fragmented() {
    for (caller, mtu) in [
        ("udp:0.0.0.0:4000,192.168.2.3:4000", 1400 - 28),
        ("udp:[::]:4000,[fd00:2::3]:4000", 1400 - 48),
        ("tun:tun0,192.168.9.1:4000,192.168.2.3:4000", 1400 - 28),
        ("tun:tun0,[fd00:9::1]:4000,[fd00:2::3]:4000", 1400 - 48),
    ] {
        let network = narrowed_to(1400);
        route_to_tun(&network);
        let mesh = start(&network, &[(A, caller), (C, LISTENER)]);
        wait_for_answer(&network[A], C);
        ping_sized(&network[A], C.ipv4(), 1400).assert_answered();
        wait_for_mtu_at_both_ends(&mesh, mtu, caller);

        assert_full_size_packets_cross(&network[A], &network[C]);

        assert_eq!(network.hosts().iter().map(fragments_made).sum::<u64>(), 0, "{caller}");
    }
}

#[test]
fn only_a_path_too_narrow_for_the_smallest_frame_gets_fragments() {
    for caller in
        ["udp:0.0.0.0:4000,192.168.2.3:4000", "tun:tun0,192.168.9.1:4000,192.168.2.3:4000"]
    {
        let network = narrowed_to(576);
        route_to_tun(&network);
        let mesh = start(&network, &[(A, caller), (C, LISTENER)]);
        wait_for_answer(&network[A], C);

        assert_full_size_packets_cross(&network[A], &network[C]);

        wait_for_mtu_at_both_ends(&mesh, 576, caller);
    }
}

#[test]
fn the_mtu_option_serves_where_icmp_is_filtered() {
    let network = narrowed_to(1300);
    network[B].run(
        "nft add table ip filter ; \
         add chain ip filter out { type filter hook output priority 0 ; policy drop ; }",
    );
    let mesh = start(
        &network,
        &[(A, "udp:0.0.0.0:4000,192.168.2.3:4000,mtu=1272"), (C, "udp:0.0.0.0:4000,mtu=1272")],
    );

    assert_full_size_packets_cross(&network[A], &network[C]);

    assert_eq!(mesh.node(A).link().mtu, Some(1272));
    assert_eq!(network[B].counter("IpFragFails"), 0);
}
