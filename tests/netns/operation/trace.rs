//! `hopwise trace` names each hop, and shows which link is poor.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, D, Mesh, Network, wait_until};

#[test]
fn every_hop_is_listed_in_order() {
    let network = Network::three_hops();
    let mesh = Mesh::start(&network);

    for target in D.addresses() {
        let trace = mesh.node(A).trace(target);
        assert!(trace.reached && trace.target == target && trace.time_ms > 0.0, "{trace:?}");
        assert!(trace.hops.iter().map(|hop| hop.address).eq([B, C, D].map(|host| host.ipv4())));
    }
    let table = mesh.node(A).ask(&["trace", "10.42.0.4"]).expect_success();
    assert!(table.lines().nth(3).unwrap().starts_with("3    10.42.0.4  "), "{table}");
    assert!(mesh.node(A).trace(A.ipv4()).hops.is_empty());
}

#[test]
fn a_lossy_hop_stands_out() {
    let network = Network::new(2, &[(A, B)]);
    network.medium().set_loss_percent(20);
    let network = network.with_host_wired_to(B);
    let mesh = Mesh::start(&network);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(200);

    wait_until("the first hop looks worse", || {
        let trace = mesh.node(A).trace(C.ipv4());
        let [lossy, clean] = &trace.hops[..] else { panic!("{trace:?}") };
        lossy.quality < 0.9 && clean.quality > 0.95 && lossy.cost > clean.cost
    });
}

#[test]
fn an_address_that_nobody_has_is_a_failure() {
    let network = Network::new(2, &[(A, B)]);
    let mut mesh = Mesh::start(&network);
    mesh.kill(B);

    mesh.node(A).ask(&["trace", "10.42.0.2"]).assert_refused(1, &["10.42.0.2"]);
    mesh.node(A).ask(&["trace", "224.0.0.1"]).assert_refused(1, &["not_unicast"]);
}
