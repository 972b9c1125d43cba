//! A radio's statuses are inputs too, so a run on a lossy one replays exactly.

use hopwise_tests::hopwise::replay;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, Mesh, Network};

test_on!([MONITOR, IBSS], a_lossy_link_replays_with_its_quality);

fn a_lossy_link_replays_with_its_quality(link: &[&str]) {
    let network = Network::of_radios(2, &[(A, B)]);
    let capture = network[A].file("node.pcapng");
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &[link, &["--capture", capture.to_str().unwrap()]].concat());
    mesh.start_node(B, link);
    let probe = Probe::start(&network[A], &network[B]);
    probe.wait_for_more(20);
    network.air().change_range(|range| range.set_loss_percent(A, B, 30));
    probe.wait_for_more(200);
    probe.finish();
    mesh.terminate(A);

    let replay = replay(&capture, &[]);
    assert!(replay.frames_matched > 220 && replay.kinds.contains("link_quality"));
}
