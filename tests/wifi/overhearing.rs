//! A bystander hears a reply that was meant for another node, and needs no search of its own.

use hopwise_tests::hopwise::{IBSS, MONITOR};
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, D, HostId, Mesh, Network, wait_until};

/// D hears B, and so B's reply to A about C.
const HOPS: [(HostId, HostId); 3] = [(A, B), (B, C), (D, B)];

#[test]
fn a_monitor_uses_an_overheard_reply() {
    let network = Network::of_radios(4, &HOPS);
    let mesh = Mesh::start_with(&network, MONITOR);

    assert_the_bystander_needs_no_search(&network, &mesh);
}

#[test]
fn an_ibss_member_overhears_through_a_monitor_beside() {
    let network = Network::of_radios(4, &HOPS);
    let mesh = Mesh::start_with(&network, IBSS);
    mesh.add_monitor_beside(D);

    assert_the_bystander_needs_no_search(&network, &mesh);
}

fn assert_the_bystander_needs_no_search(network: &Network, mesh: &Mesh<'_>) {
    ping(&network[A], C.ipv4()).assert_answered();
    wait_until("D has overheard the way to C", || mesh.node(D).successors(C.ipv4()).len() == 1);

    ping(&network[D], C.ipv4()).assert_answered();

    assert_eq!([A, D].map(|host| mesh.node(host).status().counters["searches"]), [1, 0]);
}
