//! A reaches C over a metered link, or in two free hops through B.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, Network, wait_until};

use super::steps::*;

const METERED: &str = "udp:0.0.0.0:4000";

#[test]
fn a_costly_link_is_used_only_while_there_is_no_other_way() {
    let network = Network::unconnected(3);
    network.cable("eth0", A, B);
    network.cable("eth1", B, C);
    network.ip_cable(1, A, C);
    let mesh = start(
        &network,
        &[
            (A, &format!("eth0 {METERED},192.168.1.3:4000,cost=10")),
            (B, "eth0 eth1"),
            (C, &format!("eth1 {METERED},192.168.1.1:4000,cost=10")),
        ],
    );
    let wait_until_a_uses = |name| {
        wait_until(&format!("A uses {name}"), || {
            mesh.node(A).successors(C.ipv4()).iter().any(|next| next.in_use && next.link == name)
        })
    };
    assert_eq!(link(&mesh, A, METERED)["cost"], 10);
    let probe = Probe::start(&network[A], &network[C]);
    wait_until_a_uses("eth0");

    network[B].run("ip link set eth1 down");
    wait_until_a_uses(METERED);
    probe.wait_for_more(100);

    network[B].run("ip link set eth1 up");
    wait_until_a_uses("eth0");
}
