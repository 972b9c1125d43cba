//! A burst waits in the daemon, where its next hop can still change, and not in the driver.

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, Mesh, Network};

const BURST: usize = 50;
/// Two full frames, which take 4 ms at 6 Mbit/s, and a short one with an acknowledgement.
const MOST_FRAMES: usize = 3;

test_on!([MONITOR, IBSS], the_driver_holds_only_a_few_frames);

fn the_driver_holds_only_a_few_frames(link: &[&str]) {
    let network = Network::of_radios(2, &[(A, B)]);
    let _mesh = Mesh::start_with(&network, link);
    ping(&network[A], B.ipv4()).assert_answered();

    let recording = network.air().record();
    let report = network[A].run(&format!("ping -q -c {BURST} -l {BURST} -s 1200 {}", B.ipv4()));

    assert!(report.contains(&format!(" {BURST} received")), "{report}");
    let attempts = recording.matching(|attempt| attempt.sender == A);
    let most = attempts.iter().map(|attempt| attempt.frames_held).max().expect("A sent frames");
    assert!((2..=MOST_FRAMES).contains(&most), "the driver held {most} frames");
}
