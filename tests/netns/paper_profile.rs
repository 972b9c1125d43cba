//! With the patent's own constants and behaviour, a mesh may lose packets but still works.

use hopwise_tests::traffic::{Download, Probe, ping};
use hopwise_tests::{A, D, Mesh, Network};

const PAPER: &[&str] = &["--profile", "paper"];

#[test]
fn ping_and_tcp_cross_three_hops() {
    let network = Network::three_hops();
    let mesh = Mesh::start_with(&network, PAPER);
    assert_eq!(mesh.node(A).status().profile, "paper");

    ping(&network[A], D.ipv4()).assert_answered();

    let download = Download::start(&network[A], &network[D], D.ipv4());
    download.wait_for_more(1_000_000);
    download.assert_intact();
}

#[test]
fn traffic_recovers_from_a_cut() {
    let network = Network::diamond();
    let _mesh = Mesh::start_with(&network, PAPER);
    let before = Probe::start(&network[A], &network[D]);
    before.wait_for_more(100);

    let relay = network.medium().next_hop(A);
    network.medium().cut(relay, D);
    before.wait_for_more(600);
    assert_eq!(before.finish().duplicated, 0);

    // Spraying over both relays would deliver half the packets with no repair at all.
    let after = Probe::start(&network[A], &network[D]);
    after.wait_for_more(200);
    let delivery = after.finish();
    assert!(delivery.lost * 10 < delivery.sent, "{delivery:?}");
}
