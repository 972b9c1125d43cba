//! A neighbour's interface goes down. A mesh point says so to its peers, whose kernels then give
//! no status for frames to it.

use std::time::Duration;

use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, Mesh, Network};

const INTERVAL: Duration = Duration::from_millis(20);

test_on!([MONITOR, IBSS, MESH_POINT], traffic_for_another_is_not_held_up);

fn traffic_for_another_is_not_held_up(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, B), (A, C)]);
    let _mesh = Mesh::start_with(&network, link);
    let to_departed = Probe::start_every(INTERVAL, &network[A], &network[B]);
    to_departed.wait_for_more(100);
    ping(&network[A], C.ipv4()).assert_answered();
    let probe = Probe::start_every(INTERVAL, &network[A], &network[C]);
    probe.wait_for_more(20);

    network[B].run("ip link set wlan0 down");
    probe.wait_for_more(200);

    let delivery = probe.finish();
    delivery.assert_exactly_once();
    assert!(delivery.longest_gap < INTERVAL * 5, "{delivery:?}");
}
