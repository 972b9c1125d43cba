//! AODV in the daemon: inside mesh frames, and as plain IP.

use std::net::UdpSocket;
use std::time::Duration;

use hopwise_tests::traffic::{Download, Probe, ping};
use hopwise_tests::{A, B, D, Mesh, Network};

const PLAIN_IP: &[&str] =
    &["--protocol", "aodv", "--switch", "plain-ip", "--switch", "no-start-wait"];

#[test]
fn ping_and_tcp_cross_three_hops_in_each_profile() {
    for profile in ["default", "paper"] {
        let network = Network::three_hops();
        let mesh = Mesh::start_with(&network, &["--protocol", "aodv", "--profile", profile]);
        assert_eq!(mesh.node(A).status().protocol, "aodv");
        for address in D.addresses() {
            ping(&network[A], address).assert_answered();
        }
        let download = Download::start(&network[A], &network[D], D.ipv4());
        download.wait_for_more(1_000_000);
        download.assert_intact();
    }
}

#[test]
fn a_cut_loses_and_duplicates_nothing() {
    let network = Network::diamond();
    let _mesh = Mesh::start_with(&network, &["--protocol", "aodv"]);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    network.medium().cut(D, network.medium().next_hop(A));
    probe.wait_for_more(300);
    probe.finish().assert_exactly_once();
}

#[test]
fn as_plain_ip_each_packet_arrives_once_and_hellos_find_a_cut() {
    let network = Network::diamond();
    let _mesh = Mesh::start_with(&network, PLAIN_IP);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    network.medium().cut(D, network.medium().next_hop(A));
    probe.wait_for_more(300);
    assert_eq!(probe.finish().duplicated, 0);

    let download = Download::start(&network[A], &network[D], D.ipv4());
    download.wait_for_more(1_000_000);
    download.assert_intact();
}

/// A plays another implementation: the kernel's own IP, ARP and UDP, and the RFC's bytes by hand.
#[test]
fn an_ordinary_host_gets_a_reply_on_port_654_and_an_answer_to_its_ping() {
    let network = Network::new(2, &[(A, B)]);
    let (peer, node) = (&network[A], &network[B]);
    let read_filter =
        || node.run(&format!("cat /proc/sys/net/ipv4/conf/{}/rp_filter", node.links[0]));
    let filter_before = read_filter();
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(B, PLAIN_IP);

    peer.run(&format!("ip address add {}/16 dev {}", A.ipv4(), peer.links[0]));
    let socket = peer.enter(|| UdpSocket::bind("0.0.0.0:654")).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    // Id 7, for B at sequence number 9 or later, from A at 3.
    let request = [1, 0, 0, 0, 0, 0, 0, 7, 10, 42, 0, 2, 0, 0, 0, 9, 10, 42, 0, 1, 0, 0, 0, 3];
    socket.send_to(&request, (B.ipv4(), 654)).unwrap();

    let mut reply = [0; 64];
    let (length, from) = socket.recv_from(&mut reply).unwrap();
    assert_eq!(from, (B.ipv4(), 654).into());
    // No hops to B, at 9, for A, good for 20,000 ms.
    assert_eq!(
        reply[..length],
        [2, 0, 0, 0, 10, 42, 0, 2, 0, 0, 0, 9, 10, 42, 0, 1, 0, 0, 0x4e, 0x20]
    );
    ping(peer, B.ipv4()).assert_answered();

    assert!(mesh.terminate(B).success());
    assert_eq!(read_filter(), filter_before);
}
