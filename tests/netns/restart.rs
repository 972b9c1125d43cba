//! A node is killed under traffic, and comes back knowing nothing.

use hopwise_tests::traffic::{Delivery, Probe};
use hopwise_tests::{A, B, D, HostId, Mesh, Network};

#[test]
fn traffic_resumes_after_the_only_relay_restarts() {
    let delivery = restart_under_traffic(B);

    assert_eq!(delivery.duplicated, 0, "{delivery:?}");
}

#[test]
fn traffic_resumes_after_the_destination_restarts() {
    let delivery = restart_under_traffic(D);

    // A new node cannot know what its earlier self delivered but had not yet acknowledged.
    assert!(delivery.duplicated * 10 < delivery.sent, "{delivery:?}");
}

fn restart_under_traffic(victim: HostId) -> Delivery {
    let network = Network::three_hops();
    let mut mesh = Mesh::start(&network);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    let earlier_self = mesh.node(victim).status().boot_id;

    mesh.kill(victim);
    mesh.start_node(victim, &[]);

    probe.wait_for_more(400);
    assert_ne!(mesh.node(victim).status().boot_id, earlier_self);
    for host in network.hosts() {
        let looped = mesh.node(host.id).status().drops["hop_limit"];
        assert_eq!(looped, 0, "packets ran out their hop limit at {}", host.id);
    }
    probe.finish()
}
