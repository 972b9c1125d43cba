//! With no traffic, a mesh uses neither the medium nor the processor.

use std::thread::sleep;
use std::time::Duration;

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, D, Mesh, Network, Process, wait_until};

/// The promise is silence within this long of the last packet.
const WINDING_DOWN: Duration = Duration::from_secs(20);
const WATCH: Duration = Duration::from_secs(10);

#[test]
fn a_mesh_falls_silent_and_its_daemons_sleep() {
    let network = Network::three_hops();
    let mesh = Mesh::start(&network);
    for address in D.addresses() {
        ping(&network[A], address).assert_answered();
    }
    sleep(WINDING_DOWN);

    let sniffer = network.medium().sniff();
    let wakings = || -> u64 {
        let nodes = network.hosts().iter().map(|host| mesh.process(host.id));
        nodes.map(Process::context_switches).sum()
    };
    // A table entry may still expire, which wakes a daemon once and sends nothing.
    wait_until("every daemon sleeps through a whole watch", || {
        let before = wakings();
        sleep(WATCH);
        wakings() == before
    });
    let frames = sniffer.frames();
    assert!(frames.is_empty(), "an idle mesh sent {frames:?}");

    ping(&network[A], D.ipv4()).assert_answered();
    wait_until("the sniffer sees that ping", || !sniffer.frames().is_empty());
}
