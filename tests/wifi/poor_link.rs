//! A link starts to need many retries, although every frame still gets through.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, Mesh, Network, wait_until};

test_on!([MONITOR, IBSS], traffic_leaves_for_a_longer_path_before_any_is_lost);

fn traffic_leaves_for_a_longer_path_before_any_is_lost(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, C), (A, B), (B, C)]);
    let air = network.air();
    let mesh = Mesh::start_with(&network, link);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(20);
    assert_eq!(air.next_hop(A), C);

    air.change_range(|range| range.set_retries_needed(A, C, 2));
    wait_until("the traffic goes by B", || air.next_hop(A) == B);

    let since = air.record();
    probe.wait_for_more(100);
    let direct = since.matching(|attempt| attempt.sender == A && attempt.addressee() == Some(C));
    assert!(direct.iter().all(|attempt| attempt.packet().is_none()), "the traffic came back");
    probe.finish().assert_exactly_once();
    let events = mesh.node(A).events();
    assert!(!events.iter().any(|event| event.text.contains("suspect")), "a hop failed");
}
