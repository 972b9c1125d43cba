//! One mesh spans different kinds of link.

use hopwise_tests::hopwise::{IBSS, MONITOR, TUN};
use hopwise_tests::traffic::{Download, ping, ping_sized};
use hopwise_tests::{A, B, C, D, Mesh, Network, THREE_HOPS};

test_on!([MONITOR, IBSS], a_node_joins_radio_and_ethernet);

fn a_node_joins_radio_and_ethernet(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, B), (B, C)]).with_host_wired_to(C);
    let mut mesh = Mesh::empty(&network);
    for (host, flags) in [(A, link), (B, link), (C, link), (D, &[])] {
        mesh.start_node(host, flags);
    }

    ping(&network[A], D.ipv4()).assert_answered();
    ping_sized(&network[D], A.ipv6(), network[D].mtu(TUN)).assert_answered();
    let download = Download::start(&network[A], &network[D], D.ipv4());
    download.wait_for_more(100_000);
    download.assert_intact();

    let links = mesh.node(C).status().links;
    let feedback: Vec<_> = links.iter().map(|link| &link.feedback).collect();
    assert_eq!(feedback, ["acknowledgements", "radio"]);
}

#[test]
fn monitors_and_ibss_members_relay_for_each_other() {
    let network = Network::of_radios(4, &THREE_HOPS);
    let mut mesh = Mesh::empty(&network);
    for (host, link) in [(A, MONITOR), (B, IBSS), (C, MONITOR), (D, IBSS)] {
        mesh.start_node(host, link);
    }

    ping(&network[A], D.ipv4()).assert_answered();
    ping_sized(&network[D], A.ipv6(), network[D].mtu(TUN)).assert_answered();

    let kinds = [A, B, C, D].map(|host| mesh.node(host).link().kind);
    assert_eq!(kinds, ["monitor", "wifi", "monitor", "wifi"]);
}
