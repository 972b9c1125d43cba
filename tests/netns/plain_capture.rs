//! tcpdump watches a sealed mesh through loss and a cut, and its file is replayed as the sender.

use hopwise_tests::hopwise::{key_file, keygen};
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, D, Mesh, Network, Tcpdump};

#[test]
fn from_ethernet_it_shows_the_loss_and_ends_on_the_real_next_hop() {
    replay_a_capture_of("air0");
}

#[test]
fn from_the_any_device_it_does_too() {
    replay_a_capture_of("any");
}

fn replay_a_capture_of(interface: &str) {
    let network = Network::diamond();
    let Some(tcpdump) = Tcpdump::start(&network[A], interface) else { return };
    let key = key_file(&network[A], &[&keygen()]);
    let mesh = Mesh::start_with(&network, &["--key-file", &key]);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    network.medium().set_loss_percent(10);
    probe.wait_for_more(600);
    network.medium().set_loss_percent(0);
    probe.wait_for_more(200);

    let relay = network.medium().next_hop(A);
    network.medium().cut(A, relay);
    probe.wait_for_more(600);
    let other = network.medium().next_hop(A);
    probe.finish();
    let retransmissions = mesh.node(A).status().counters["retransmissions"];
    let replay = tcpdump.replay(&format!("--key-file {key} --as {}", A.ipv4()));

    assert_ne!(other, relay);
    assert_eq!(replay.next_hop(D.ipv4()), Some(other.ipv4()), "{replay:?}");
    let count = |hop, field: &str| replay.link(A, hop)[field].as_u64().unwrap();
    assert!(retransmissions > 0 && count(relay, "failed") > 0, "{replay:?}");
    // On a busy machine a repeat can come so late that it counts as a new frame.
    let retries = count(relay, "retries") + count(other, "retries");
    assert!(
        retries.abs_diff(retransmissions) <= retransmissions / 10,
        "{retries} for {retransmissions}"
    );
    let discovery = replay.lines("discovery")[0];
    assert_eq!(discovery["destination"], D.ipv4().to_string());
    assert_eq!(discovery["outcome"], "answered");
}
