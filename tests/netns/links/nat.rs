//! A is behind B, which is a NAT. C is outside, and has no route to A.

use hopwise_tests::hopwise::{key_file, keygen};
use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, Mesh, Network, wait_until};

use super::steps::*;

const OUTSIDE: &str = "udp:0.0.0.0:4000";

fn behind_nat() -> Network {
    let network = Network::routed();
    network[C].run("ip route delete 192.168.0.0/16");
    network[B].run(
        "nft add table ip nat ; \
         add chain ip nat out { type nat hook postrouting priority 100 ; } ; \
         add rule ip nat out oifname wan2 masquerade random",
    );
    network
}

/// The NAT gets another address, and forgets its mappings.
fn rebind(network: &Network) {
    network[B].run("ip address delete 192.168.2.2/24 dev wan2");
    network[B].run("ip address add 192.168.2.22/24 dev wan2");
}

#[track_caller]
fn wait_until_heard_from(mesh: &Mesh<'_>, address: &str) {
    wait_until(&format!("C hears from {address}"), || {
        mesh.node(C).neighbours().iter().any(|one| one.link_address.starts_with(address))
    });
}

#[test]
fn traffic_flows_both_ways_and_outlasts_a_new_mapping() {
    let network = behind_nat();
    let mesh = start(&network, &[(C, OUTSIDE), (A, "udp:0.0.0.0:0,192.168.2.3:4000")]);
    assert_full_size_packets_cross(&network[A], &network[C]);
    let probes = [(A, C), (C, A)].map(|(from, to)| Probe::start(&network[from], &network[to]));
    probes.iter().for_each(|probe| probe.wait_for_more(50));

    rebind(&network);

    wait_until_heard_from(&mesh, "192.168.2.22:");
    for probe in probes {
        probe.wait_for_more(200);
        assert_eq!(probe.finish().duplicated, 0);
    }
}

#[test]
fn a_keepalive_lets_the_outside_speak_first() {
    let network = behind_nat();
    let mut mesh =
        start(&network, &[(C, OUTSIDE), (A, "udp:0.0.0.0:0,192.168.2.3:4000,keepalive=1")]);
    wait_until_heard_from(&mesh, "192.168.2.2:");
    ping(&network[C], A.ipv4()).assert_answered();

    rebind(&network);
    wait_for_answer(&network[C], A);

    mesh.kill(C);
    start_node(&mut mesh, C, OUTSIDE);
    wait_for_answer(&network[C], A);
}

#[test]
fn sealed_frames_cross_a_nat_on_a_narrow_path() {
    let network = behind_nat();
    for host in [B, C] {
        network[host].run("ip link set wan2 mtu 1400");
    }
    let (mut mesh, key) = (Mesh::empty(&network), keygen());
    for (host, link) in [(C, OUTSIDE), (A, "udp:0.0.0.0:0,192.168.2.3:4000,keepalive=1")] {
        mesh.start_node(host, &["--link", link, "--key-file", &key_file(&network[host], &[&key])]);
    }
    wait_for_answer(&network[C], A);
    assert_full_size_packets_cross(&network[A], &network[C]);

    rebind(&network);

    wait_until_heard_from(&mesh, "192.168.2.22:");
    wait_for_answer(&network[C], A);
}
