//! An operator takes a link's interface down, and later brings it back.

use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, Mesh, Network, wait_until};

#[test]
fn a_node_keeps_its_other_link_and_uses_this_one_when_it_returns() {
    let network = Network::line_of_media(&[1500, 1500]);
    let mesh = Mesh::start(&network);
    let links_up = || mesh.node(B).status().links.iter().map(|link| link.up).collect::<Vec<_>>();
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(100);

    network[B].run("ip link set air1 down");
    wait_until("B sees that the link is down", || links_up() == [true, false]);
    ping(&network[A], B.ipv4()).assert_answered();

    network[B].run("ip link set air1 up");
    wait_until("B sees that the link is back", || links_up() == [true, true]);
    probe.wait_for_more(200);
    assert_eq!(probe.finish().duplicated, 0);
}
