//! The links of one path have different MTUs, and the hosts need not know.

use hopwise_tests::hopwise::TUN;
use hopwise_tests::traffic::{Download, ping_sized};
use hopwise_tests::{A, D, Mesh, Network};

#[test]
fn full_size_packets_cross_a_narrowing_path() {
    full_size_packets_cross(&[1500, 1400, 1300]);
}

#[test]
fn full_size_packets_cross_the_smallest_link_allowed() {
    full_size_packets_cross(&[1500, 576, 1500]);
}

fn full_size_packets_cross(mtus: &[u16]) {
    let network = Network::line_of_media(mtus);
    let _mesh = Mesh::start(&network);

    for address in D.addresses() {
        ping_sized(&network[A], address, network[A].mtu(TUN)).assert_answered();

        let download = Download::start(&network[A], &network[D], address);
        download.wait_for_more(1_000_000);
        download.assert_intact();
    }
}
