//! The links of one path have different MTUs, and the hosts need not know.

use hopwise_tests::{A, D, Mesh, Network};

use super::steps::assert_full_size_packets_cross;

#[test]
fn full_size_packets_cross_a_narrowing_path() {
    full_size_packets_cross(&[1500, 1400, 1300]);
}

#[test]
fn full_size_packets_cross_the_smallest_link_allowed() {
    full_size_packets_cross(&[1500, 576, 1500]);
}

#[test]
fn full_size_packets_cross_between_the_extremes() {
    full_size_packets_cross(&[9000, 577, 1279]);
}

fn full_size_packets_cross(mtus: &[u16]) {
    let network = Network::line_of_media(mtus);
    let _mesh = Mesh::start(&network);
    assert_full_size_packets_cross(&network[A], &network[D]);
    assert_full_size_packets_cross(&network[D], &network[A]);
}
