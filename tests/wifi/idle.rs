//! With no traffic, nothing is on the air but the beacons that an IBSS or a mesh point must send.

use std::thread::sleep;
use std::time::Duration;

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, Attempt, B, C, Mesh, Network};

/// The promise is silence within this long of the last packet.
const WINDING_DOWN: Duration = Duration::from_secs(20);
const WATCH: Duration = Duration::from_secs(60);

test_on!([MONITOR, IBSS, MESH_POINT], a_mesh_sends_no_data_frames);

fn a_mesh_sends_no_data_frames(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, B), (B, C)]);
    let _mesh = Mesh::start_with(&network, link);
    ping(&network[A], C.ipv4()).assert_answered();
    sleep(WINDING_DOWN);

    let recording = network.air().record();
    sleep(WATCH);
    let frames = recording.matching(Attempt::is_data);
    assert!(frames.is_empty(), "an idle mesh sent {frames:02x?}");

    ping(&network[A], C.ipv4()).assert_answered();
    assert!(!recording.matching(Attempt::is_data).is_empty());
}
