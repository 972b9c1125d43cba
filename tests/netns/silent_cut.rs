//! A hop in use stops passing frames while its carrier stays up, and another path exists.

use hopwise_tests::traffic::{Download, Probe};
use hopwise_tests::{A, D, HostId, Mesh, Network};

#[test]
fn a_cut_first_hop_loses_and_duplicates_nothing() {
    cut_between_the_relay_and(A);
}

#[test]
fn a_cut_second_hop_loses_and_duplicates_nothing() {
    cut_between_the_relay_and(D);
}

fn cut_between_the_relay_and(end: HostId) {
    let network = Network::diamond();
    let _mesh = Mesh::start(&network);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(200);

    let relay = network.medium().next_hop(A);
    network.medium().cut(relay, end);

    // Three seconds' worth, which outlasts the relay's being declared dead.
    probe.wait_for_more(600);
    assert_ne!(network.medium().next_hop(A), relay);
    probe.finish().assert_exactly_once();
}

#[test]
fn tcp_carries_on_across_a_cut() {
    let network = Network::diamond();
    let _mesh = Mesh::start(&network);
    let download = Download::start(&network[A], &network[D], D.ipv4());
    download.wait_for_more(1_000_000);

    network.medium().cut(D, network.medium().next_hop(D));

    download.wait_for_more(2_000_000);
    download.assert_intact();
}
