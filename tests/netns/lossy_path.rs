//! The only path loses a fifth of its frames on every hop.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, D, Mesh, Network, wait_until};

#[test]
fn retries_hide_the_loss_and_link_quality_shows_it() {
    let network = Network::three_hops();
    let mesh = Mesh::start(&network);
    network.medium().set_loss_percent(20);

    // A search can lose every flood, so the path is found before packets are counted.
    let warm_up = Probe::start(&network[A], &network[D]);
    warm_up.wait_for_more(200);
    drop(warm_up);

    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(1000);
    wait_until("A sees that its link to B is poor", || {
        mesh.node(A).neighbour(B).is_some_and(|relay| relay.quality < 0.9)
    });

    let delivery = probe.finish();
    assert!(delivery.lost * 100 < delivery.sent, "{delivery:?}");
    assert_eq!(delivery.duplicated, 0, "{delivery:?}");
}
