//! Ordinary programs move bulk data across three hops.

use hopwise_tests::traffic::{Download, iperf3};
use hopwise_tests::{A, D, Mesh, Network};

#[test]
fn iperf3_runs_over_three_hops() {
    let network = Network::three_hops();
    let _mesh = Mesh::start(&network);

    let received = iperf3(&network[A], &network[D], D.ipv4(), 2);

    assert!(received > 100_000, "only {received} bytes arrived");
}

#[test]
fn curl_downloads_exactly_what_was_served() {
    let network = Network::three_hops();
    let _mesh = Mesh::start(&network);

    for address in D.addresses() {
        let download = Download::start(&network[A], &network[D], address);
        download.wait_for_more(4_000_000);
        download.assert_intact();
    }
}

#[test]
fn a_download_completes_where_large_frames_vanish() {
    let network = Network::three_hops();
    network.medium().lose_frames_over(1000);
    let mesh = Mesh::start(&network);

    for address in D.addresses() {
        let download = Download::start(&network[A], &network[D], address);
        download.wait_for_more(1_000_000);
        download.assert_intact();
    }
    let events = mesh.node(D).events();
    assert!(events.iter().any(|event| event.kind == "large_frames_lost"), "{events:?}");
}
