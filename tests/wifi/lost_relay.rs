//! The relay in use is lost without a word, and another path exists.

use std::collections::BTreeSet;

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, Attempt, D, DIAMOND, Mesh, Network, Recording};

test_on!([MONITOR, IBSS, MESH_POINT], a_vanished_relay_costs_only_what_it_held);
test_on!([MONITOR, IBSS, MESH_POINT], a_killed_daemon_is_left_although_its_radio_acknowledges);

fn a_vanished_relay_costs_only_what_it_held(link: &[&str]) {
    let network = Network::of_radios(4, &DIAMOND);
    let air = network.air();
    let _mesh = Mesh::start_with(&network, link);
    let recording = air.record();
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(20);
    let relay = air.next_hop(A);

    // The worst moment: it has just acknowledged a packet.
    air.after_each_attempt(move |attempt, range| {
        if attempt.acknowledged_by == Some(relay) && attempt.packet().is_some() {
            range.isolate(relay);
        }
    });
    probe.wait_for_more(100);
    assert_ne!(air.next_hop(A), relay);
    let delivery = probe.finish();

    let taken = packets(&recording, |attempt| attempt.acknowledged_by == Some(relay));
    let sent_on = packets(&recording, |attempt| attempt.sender == relay && attempt.has_arrived());
    let held = &taken - &sent_on;
    assert!(!held.is_empty());
    assert!(delivery.missing.is_subset(&held), "it held {held:?}; {delivery:?}");
    assert_eq!(delivery.duplicated, 0, "{delivery:?}");
}

fn a_killed_daemon_is_left_although_its_radio_acknowledges(link: &[&str]) {
    let network = Network::of_radios(4, &DIAMOND);
    let air = network.air();
    let mut mesh = Mesh::start_with(&network, link);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(20);
    let relay = air.next_hop(A);

    mesh.kill(relay);
    let since = air.record();
    probe.wait_for_more(100);
    assert_ne!(air.next_hop(A), relay);
    let delivery = probe.finish();

    let swallowed = packets(&since, |attempt| attempt.acknowledged_by == Some(relay));
    let first_swallowed = swallowed.first().expect("the radio went on acknowledging");
    let are_earlier = delivery.missing.iter().all(|packet| packet < first_swallowed);
    assert!(are_earlier, "the radio took {swallowed:?}; {delivery:?}");
    assert_eq!(delivery.duplicated, 0, "{delivery:?}");
}

fn packets(recording: &Recording, wanted: impl Fn(&Attempt) -> bool) -> BTreeSet<u32> {
    recording.matching(wanted).iter().filter_map(Attempt::packet).collect()
}
