//! SIGTERM ends a node cleanly, on a silent link or a busy one.

use std::time::Duration;

use hopwise_tests::hopwise::{NeighbourState, socket};
use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, D, Host, Mesh, Network, wait_until};

use super::steps::start;

const FLOOD: Duration = Duration::from_micros(100);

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
fn nor_does_one_with_every_wired_kind_of_link_whether_silent_or_busy() {
    for is_busy in [false, true] {
        let network = Network::unconnected(2);
        network.ip_cable(1, A, B);
        let before = interfaces_and_routes(&network[A]);
        let links = "udp:0.0.0.0:4000,192.168.1.2:4000 tap:tap0 tun:tun0,192.168.9.1:4000 absent0";
        let mut mesh = start(&network, &[(A, links), (B, "udp:0.0.0.0:4000")]);
        ping(&network[A], B.ipv4()).assert_answered();
        let flood = is_busy.then(|| Probe::start_every(FLOOD, &network[B], &network[A]));
        flood.iter().for_each(|flood| flood.wait_for_more(1000));

        assert!(mesh.terminate(A).success());

        assert_eq!(interfaces_and_routes(&network[A]), before);
        assert!(!socket(&network[A]).exists());
        wait_until("B gives A up", || {
            mesh.node(B).neighbours().iter().all(|one| one.state == NeighbourState::Dead)
        });
    }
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
