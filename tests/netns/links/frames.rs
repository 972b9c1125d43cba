//! Frames that reach a node padded, tagged, or with their checksums unfinished.

use std::net::UdpSocket;
use std::time::Duration;

use hopwise_tests::hopwise::NeighbourState;
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, Host, Mesh, Network, wait_for, wait_until};

use super::steps::*;

const PRIORITY_TAG: [u8; 4] = [0x81, 0x00, 0xa0, 0x00];
const VLAN_5: [u8; 4] = [0x81, 0x00, 0xa0, 0x05];
const SERVICE_VLAN_5: [u8; 4] = [0x88, 0xa8, 0x00, 0x05];

/// A route request as a node sends it, from its EtherType on.
fn recorded_request() -> Vec<u8> {
    let network = Network::new(2, &[(A, B)]);
    let _mesh = Mesh::start(&network);
    let sniffer = network.medium().sniff();
    ping(&network[A], B.ipv4()).assert_answered();
    let first = wait_for("A's first frame", || {
        sniffer.frames().into_iter().find(|frame| frame.sender() == Some(A))
    });
    first.bytes[12..].to_vec()
}

/// Broadcasts a request in several wrappings from `interface` of `sender`, each under an address of
/// its own, and checks which ones B makes neighbours of.
fn assert_only_its_own_vlan_is_heard(mesh: &Mesh<'_>, sender: &Host, interface: &str) {
    let request = recorded_request();
    let twice_tagged = [PRIORITY_TAG, VLAN_5].concat();
    let wrappings: [(u8, &[u8], &[u8]); 6] = [
        (1, &VLAN_5, &[]),
        (2, &SERVICE_VLAN_5, &[]),
        (3, &twice_tagged, &[]),
        (4, &PRIORITY_TAG, &[]),
        (5, &[], &[0; 60]),
        (6, &[], &[0xff; 4]),
    ];
    for (number, tags, padding) in wrappings {
        let frame = [&[0xff; 6], &[2, 0, 0, 0, 9, number][..], tags, &request, padding].concat();
        sender.inject(interface, &frame);
    }
    let heard = || -> Vec<_> {
        let neighbours = mesh.node(B).neighbours().into_iter();
        let mut numbers: Vec<_> =
            neighbours.filter_map(|one| one.link_address.chars().last()).collect();
        numbers.sort_unstable();
        numbers
    };
    wait_until("B hears three of them", || heard().len() >= 3);
    assert_eq!(heard(), ['4', '5', '6']);
    assert_eq!(mesh.node(B).status().drops["malformed"], 0);
}

#[test]
fn padding_and_priority_tags_are_ignored_and_other_vlans_unheard() {
    let network = Network::unconnected(2);
    network.cable("eth0", A, B);
    let mesh = start(&network, &[(B, "eth0")]);
    assert_only_its_own_vlan_is_heard(&mesh, &network[A], "eth0");
}

#[test]
fn likewise_on_a_tap_link() {
    let network = Network::unconnected(2);
    let mesh = start(&network, &[(B, "tap:tap0")]);
    assert_only_its_own_vlan_is_heard(&mesh, &network[B], "tap0");
}

/// Not every kernel is built with VLAN interfaces. A macvlan sits on its parent in the same way.
#[test]
fn a_link_can_be_on_top_of_another_interface() {
    let network = Network::unconnected(2);
    network.cable("eth0", A, B);
    for host in network.hosts() {
        let add = |kind| host.try_run(&format!("ip link add upper up link eth0 type {kind}"));
        assert!(add("vlan id 5").status.success() || add("macvlan").status.success());
        host.wait_for_carrier("upper");
    }
    let mesh = start(&network, &[(A, "upper"), (B, "upper")]);

    assert_full_size_packets_cross(&network[A], &network[B]);
    assert_eq!(mesh.node(A).neighbours()[0].state, NeighbourState::Up);
}

/// A is an ordinary host, whose kernel leaves each checksum to a card that a veth does not have.
#[test]
fn plain_ip_is_relayed_with_its_checksum_finished() {
    let network = Network::new(3, &[(A, B), (B, C)]);
    let mut mesh = Mesh::empty(&network);
    for host in [B, C] {
        mesh.start_node(
            host,
            &["--protocol", "aodv", "--switch", "plain-ip", "--switch", "no-start-wait"],
        );
    }
    network[A].run("ip address add 10.42.0.1/24 dev air0");
    network[A].run("ip route add 10.42.0.3 via 10.42.0.2");
    let sender = network[A].enter(|| UdpSocket::bind((A.ipv4(), 0))).unwrap();
    let receiver = network[C].enter(|| UdpSocket::bind((C.ipv4(), 4000))).unwrap();
    receiver.set_read_timeout(Some(Duration::from_millis(100))).unwrap();

    wait_until("a datagram arrives", || {
        // A relay needs a route already.
        ping(&network[B], C.ipv4());
        sender.send_to(b"hello", (C.ipv4(), 4000)).unwrap();
        receiver.recv(&mut [0; 5]).is_ok()
    });
    assert_eq!(network[C].counter("UdpInCsumErrors"), 0);
}
