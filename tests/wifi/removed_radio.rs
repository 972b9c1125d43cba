//! The only relay's radio is unplugged, and a new one, not yet set up, takes its place.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, Mesh, Network, wait_until};

test_on!([MONITOR, IBSS, MESH_POINT], the_daemon_sets_it_up_again_and_carries_on);

fn the_daemon_sets_it_up_again_and_carries_on(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, B), (B, C)]);
    let mesh = Mesh::start_with(&network, link);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(20);

    network.air().unplug(&network[B]);
    wait_until("B sees that its radio has gone", || !mesh.node(B).link().up);

    network.air().plug_in(&network[B]);
    probe.wait_for_more(100);

    let link = mesh.node(B).link();
    assert_eq!((link.up, &*link.feedback), (true, "radio"));
    assert_eq!(probe.finish().duplicated, 0);
}
