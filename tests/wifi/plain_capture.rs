//! tcpdump on a monitor interface sees a radio's retries and a lost relay, and its file is replayed.

use hopwise_tests::hopwise::MONITOR;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, D, DIAMOND, Mesh, Network, RADIO, Tcpdump};

#[test]
fn it_shows_the_retries_and_ends_on_the_real_next_hop() {
    let network = Network::of_radios(4, &DIAMOND);
    let air = network.air();
    air.change_range(|range| [B, C].into_iter().for_each(|to| range.set_retries_needed(A, to, 1)));
    let _mesh = Mesh::start_with(&network, MONITOR);
    let Some(tcpdump) = Tcpdump::start(&network[A], RADIO) else { return };
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(50);

    let relay = air.next_hop(A);
    air.change_range(|range| range.isolate(relay));
    probe.wait_for_more(100);
    let other = air.next_hop(A);
    probe.finish();
    let replay = tcpdump.replay(&format!("--as {}", A.ipv4()));

    assert_ne!(other, relay);
    assert_eq!(replay.next_hop(D.ipv4()), Some(other.ipv4()), "{replay:?}");
    assert!(replay.link(A, relay)["failed"].as_u64() > Some(0), "{replay:?}");
    // Each frame shows twice, as it is injected and as it is reported, and took two attempts.
    let link = replay.link(A, other);
    assert!((link["loss"].as_f64().unwrap() - 0.5).abs() < 0.1, "{link}");
}
