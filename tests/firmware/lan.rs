//! What ordinary hosts expect of their router.

use hopwise_tests::firmware::{LAN, status};
use hopwise_tests::traffic::{Ping, ping};
use hopwise_tests::{A, D, wait_for, wait_until};

use crate::line::{self, GATEWAY, LAN_HOST, Line, on_lan, wait_for_answer};

#[test]
fn a_host_takes_an_ipv6_address_from_the_advertised_prefix() {
    let network = line::network();
    let _line = Line::start(&network);

    let address = wait_for("the host has made itself an address", || {
        let shown = network[D].run(&format!("ip -6 address show dev {LAN} scope global dynamic"));
        shown.split([' ', '/']).find_map(|word| word.parse().ok())
    });

    assert_ne!(address, LAN_HOST[1]);
    wait_for_answer(&network[A], address);
}

#[test]
fn a_sender_is_told_of_a_missing_host_or_route() {
    let network = line::network();
    let _line = Line::start(&network);
    let unannounced = ["192.168.9.9".parse().unwrap(), "fd00:9::9".parse().unwrap()];

    for (from, targets) in [(A, on_lan(99)), (D, unannounced)] {
        for to in targets {
            wait_until(&format!("{to} is unreachable"), || {
                ping(&network[from], to) == Ping::Unreachable
            });
        }
    }
    assert!(status(&network[D], GATEWAY[0]).gateway_drops["unresolved"] >= 2);
}

#[test]
fn the_gateway_counts_as_one_hop() {
    let network = line::network();
    let _line = Line::start(&network);

    for (to, gateway) in A.addresses().into_iter().zip(GATEWAY) {
        let ping = |hops| network[D].try_run(&format!("ping -n -c 1 -W 10 -t {hops} {to}"));
        wait_until("one hop is too few", || {
            let said = ping(1).stdout;
            said.contains(&format!("From {gateway} ")) && said.contains("exceeded")
        });
        wait_until("two are enough", || ping(2).status.success());
    }
}

#[test]
fn a_host_cannot_pass_for_a_node() {
    let network = line::network();
    let _line = Line::start(&network);
    network[D].run(&format!("ip address add 10.42.0.77/32 dev {LAN}"));
    let requests = network[A].counter("IcmpInEchos");

    wait_until("the gateway drops its ping", || {
        network[D].try_run(&format!("ping -n -c 1 -W 1 -I 10.42.0.77 {}", A.ipv4()));
        status(&network[D], GATEWAY[0]).gateway_drops["foreign_source"] > 0
    });

    assert_eq!(network[A].counter("IcmpInEchos"), requests);
}
