//! Traffic between the daemon and a LAN host, across two boards.

use hopwise_tests::firmware::status;
use hopwise_tests::traffic::{Download, ping_sized};
use hopwise_tests::{A, B, C, D, wait_until};

use crate::line::{self, GATEWAY, LAN_HOST, Line, wait_for_answer};

#[test]
fn every_address_answers_pings_from_both_ends() {
    let network = line::network();
    let line = Line::start(&network);

    for from in [A, D] {
        for to in [A.addresses(), B.addresses(), C.addresses(), GATEWAY, LAN_HOST].concat() {
            wait_for_answer(&network[from], to);
        }
    }
    // These are split on each hop of the mesh.
    for to in [A.addresses(), B.addresses(), GATEWAY].concat() {
        wait_until("a full packet is answered", || ping_sized(&network[D], to, 1500).is_answered());
    }
    let announced = line.daemon.node(A).prefixes();
    for prefix in ["192.168.3.0/24", "fd00:3::/64"] {
        assert!(announced.iter().any(|each| each.prefix == prefix && each.exit == C.ipv4()));
    }
}

#[test]
fn tcp_crosses_both_ways_over_ipv4_and_ipv6() {
    let network = line::network();
    let _line = Line::start(&network);

    for (client, server, addresses) in [(A, D, LAN_HOST), (D, A, A.addresses())] {
        for address in addresses {
            let download = Download::start(&network[client], &network[server], address);
            download.wait_for_more(200_000);
            download.assert_intact();
        }
    }

    let (relay, gateway) = (status(&network[A], B.ipv4()), status(&network[A], C.ipv4()));
    assert!(relay.packets_forwarded > 4 * 200_000 / 1500, "{relay:?}");
    println!("after TCP, relay: {:?}, gateway: {:?}", relay.memory, gateway.memory);
}
