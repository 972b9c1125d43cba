//! Acknowledgements are lost, so a radio repeats frames that have arrived.

use std::collections::BTreeSet;

use hopwise_tests::hopwise::MONITOR;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, Attempt, B, C, Mesh, Network, wait_until};

test_on!([MONITOR, IBSS], a_relay_sends_each_packet_on_once);

fn a_relay_sends_each_packet_on_once(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, B), (B, C)]);
    let mesh = Mesh::start_with(&network, link);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(20);

    let recording = network.air().record();
    network.air().change_range(|range| range.set_loss_percent(B, A, 25));
    probe.wait_for_more(100);
    probe.finish().assert_exactly_once();

    let repeats = recording.matching(|attempt| attempt.sender == A && attempt.is_retry());
    assert!(repeats.len() > 10 && repeats.iter().all(Attempt::has_arrived));
    // The destination would remove copies too, so the relay's frames are what tells.
    let relayed = recording.matching(|attempt| attempt.sender == B);
    let packets: Vec<_> = relayed.iter().filter_map(Attempt::packet).collect();
    assert_eq!(packets.len(), BTreeSet::from_iter(&packets).len(), "{packets:?}");
    // In an IBSS, the kernel removes them.
    if link == MONITOR {
        wait_until("B has counted the repeats", || {
            mesh.node(B).link().frames_repeated >= repeats.len() as u64
        });
    }
}
