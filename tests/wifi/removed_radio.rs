//! The only relay loses its radio for a while. One that is plugged in again is not yet set up.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, Mesh, Network, wait_until};

test_on!([MONITOR, IBSS, MESH_POINT], the_daemon_sets_it_up_again_and_carries_on);
test_on!([MONITOR, IBSS, MESH_POINT], it_carries_on_once_it_has_been_set_down_and_up);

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

/// The kernel leaves an IBSS or a mesh when the interface goes down, and does not join it again.
fn it_carries_on_once_it_has_been_set_down_and_up(link: &[&str]) {
    let network = Network::of_radios(3, &[(A, B), (B, C)]);
    let mesh = Mesh::start_with(&network, link);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(20);

    network[B].run("ip link set wlan0 down");
    wait_until("B sees that its radio is down", || !mesh.node(B).link().up);

    network[B].run("ip link set wlan0 up");
    probe.wait_for_more(100);
}
