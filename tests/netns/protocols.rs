//! The source-sequenced protocols, DIR, DSR, EDSR and the location-aided ones in the daemon.

use hopwise_stack::Protocol;
use hopwise_tests::traffic::{Download, Probe, ping};
use hopwise_tests::{A, D, Mesh, Network};

const PROTOCOLS: [&str; 11] =
    ["dslr", "slr", "lsr", "lsr-d", "lsr-d-lr", "dir", "dsr", "edsr", "uiop", "path", "pre"];

fn start<'a>(network: &'a Network, protocol: &str) -> Mesh<'a> {
    let mut flags = vec!["--protocol", protocol];
    if protocol.parse().is_ok_and(Protocol::needs_positions) {
        // So that a cut comes unforeseen, on a route that should have lasted.
        flags.extend(["--position", "fixed:48.1,11.5"]);
    }
    let mesh = Mesh::start_with(network, &flags);
    assert_eq!(mesh.node(A).status().protocol, protocol);
    mesh
}

#[test]
fn each_carries_ping_and_tcp_over_three_hops() {
    for protocol in PROTOCOLS {
        let network = Network::three_hops();
        let _mesh = start(&network, protocol);
        for address in D.addresses() {
            ping(&network[A], address).assert_answered();
        }
        let download = Download::start(&network[A], &network[D], D.ipv4());
        download.wait_for_more(300_000);
        download.assert_intact();
    }
}

#[test]
fn each_goes_round_a_silent_cut_and_loses_and_duplicates_nothing() {
    for protocol in PROTOCOLS {
        let network = Network::diamond();
        let _mesh = start(&network, protocol);
        let probe = Probe::start(&network[A], &network[D]);
        probe.wait_for_more(50);

        network.medium().cut(D, network.medium().next_hop(A));

        probe.wait_for_more(100);
        probe.finish().assert_exactly_once();
    }
}
