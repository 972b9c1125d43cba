//! Ordinary programs work across three hops of radio, from the very first packet.

use hopwise_tests::hopwise::{IBSS, TUN};
use hopwise_tests::traffic::{Download, ping, ping_sized};
use hopwise_tests::{A, D, Mesh, Network, THREE_HOPS};

test_on!([MONITOR, IBSS, MESH_POINT], ping_and_tcp_cross);

/// Before the first beacons, the kernel of each member drops the first frame from each other one.
#[test]
fn a_new_ibss_answers_the_first_request() {
    let network = Network::of_radios(4, &THREE_HOPS);
    let mesh = Mesh::start_with(&network, IBSS);

    ping(&network[A], D.ipv4()).assert_answered();

    let events = mesh.node(A).events();
    assert_eq!(events.iter().filter(|event| event.kind == "request_sent").count(), 1, "{events:?}");
}

fn ping_and_tcp_cross(link: &[&str]) {
    let network = Network::of_radios(4, &THREE_HOPS);
    let mesh = Mesh::start_with(&network, link);

    ping(&network[A], D.ipv4()).assert_answered();
    ping_sized(&network[A], D.ipv6(), network[A].mtu(TUN)).assert_answered();

    let download = Download::start(&network[A], &network[D], D.ipv4());
    download.wait_for_more(100_000);
    download.assert_intact();

    for host in network.hosts() {
        assert_eq!(mesh.node(host.id).link().feedback, "radio", "on {}", host.id);
    }
}
