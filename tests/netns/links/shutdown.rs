//! SIGTERM ends a node cleanly, on a silent link or a busy one.

use hopwise_tests::hopwise::{NeighbourState, socket};
use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, D, Host, Mesh, Network, wait_until};

#[test]
fn a_node_leaves_nothing_behind() {
    let network = Network::three_hops();
    let before = interfaces_and_routes(&network[A]);
    let mut mesh = Mesh::start(&network);
    assert_ne!(interfaces_and_routes(&network[A]), before);

    assert!(mesh.terminate(A).success());

    assert_eq!(interfaces_and_routes(&network[A]), before);
    assert!(!socket(&network[A]).exists());
}

#[test]
fn a_node_tells_its_neighbours() {
    let network = Network::three_hops();
    let mut mesh = Mesh::start(&network);
    ping(&network[A], D.ipv4()).assert_answered();
    let sniffer = network.medium().sniff();

    assert!(mesh.terminate(B).success());

    wait_until("B broadcasts its farewell", || {
        let frames = sniffer.frames();
        frames.iter().any(|frame| frame.sender() == Some(B) && frame.addressee().is_none())
    });
    // A has nothing to send, so no missed acknowledgement can tell it instead.
    wait_until("A gives B up", || {
        mesh.node(A).neighbour(B).is_none_or(|relay| relay.state == NeighbourState::Dead)
    });
    assert!(mesh.node(A).successors(D.ipv4()).is_empty());
}

#[test]
fn a_busy_relay_exits_and_traffic_takes_the_other_path() {
    let network = Network::diamond();
    let mut mesh = Mesh::start(&network);
    let probe = Probe::start(&network[A], &network[D]);
    probe.wait_for_more(100);
    let relay = network.medium().next_hop(A);

    assert!(mesh.terminate(relay).success());

    assert!(!socket(&network[relay]).exists());
    probe.wait_for_more(200);
    assert_eq!(probe.finish().duplicated, 0);
}

fn interfaces_and_routes(host: &Host) -> [String; 3] {
    ["ip -brief address", "ip -4 route show table all", "ip -6 route show table all"]
        .map(|line| host.run(line))
}
