//! Hosts that run no node, on LANs behind nodes.

use hopwise_tests::traffic::{iperf3, ping};
use hopwise_tests::{A, B, C, D, E, Host, Mesh, Network};

use super::ip;

/// Puts `guest` at 192.168.N.2 and fd00:N::2, with `router` as its only way out.
fn lan(number: u8, router: &Host, guest: &Host) {
    let (ipv4, ipv6) = (format!("192.168.{number}."), format!("fd00:{number}::"));
    let near = ["lan", &format!("{ipv4}1/24"), &format!("{ipv6}1/64")];
    router.cable(&near, guest, &["lan", &format!("{ipv4}2/24"), &format!("{ipv6}2/64")]);
    router.forward();
    guest.run(&format!("ip route add default via {ipv4}1"));
    guest.run(&format!("ip route add default via {ipv6}1"));
}

#[test]
fn two_lans_reach_each_other_and_the_mesh() {
    let network = Network::new(5, &[(A, B), (B, C)]);
    lan(1, &network[A], &network[D]);
    lan(3, &network[C], &network[E]);
    let routes = ["--route", "192.168.0.0/16", "--route", "fd00::/16"];
    let own = |ipv4, ipv6| [&routes[..], &["--announce", ipv4, "--announce", ipv6]].concat();
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &own("192.168.1.0/24", "fd00:1::/64"));
    mesh.start_node(B, &routes);
    mesh.start_node(C, &own("192.168.3.0/24", "fd00:3::/64"));

    for (from, targets) in [
        (D, ["192.168.3.2", "fd00:3::2", "10.42.0.2", "fd42::2"]),
        (E, ["192.168.1.2", "fd00:1::2", "10.42.0.1", "fd42::1"]),
        (B, ["192.168.1.2", "fd00:1::2", "192.168.3.2", "fd00:3::2"]),
    ] {
        targets.iter().for_each(|target| ping(&network[from], ip(target)).assert_answered());
    }
    assert!(iperf3(&network[D], &network[E], ip("192.168.3.2"), 1) > 0);
    assert!(!mesh.process(A).log().contains("WARN"));
}

#[test]
fn the_longest_prefix_wins_over_one_that_is_in_use() {
    let network = Network::new(4, &[(A, B), (A, C), (C, D)]);
    let mut mesh = Mesh::empty(&network);
    network[B].run("ip address add 192.168.9.1/32 dev lo");
    network[D].run("ip address add 192.168.4.1/32 dev lo");
    mesh.start_node(A, &["--route", "192.168.0.0/16"]);
    mesh.start_node(B, &["--announce", "192.168.0.0/16"]);
    mesh.start_node(C, &[]);
    mesh.start_node(D, &["--announce", "192.168.4.0/24"]);

    ping(&network[A], ip("192.168.9.1")).assert_answered();
    ping(&network[A], ip("192.168.4.1")).assert_answered();

    let known = mesh.node(A).prefixes();
    let exit_for = |prefix| known.iter().find(|each| each.prefix == prefix).map(|each| each.exit);
    assert_eq!(exit_for("192.168.0.0/16"), Some(B.ipv4()));
    assert_eq!(exit_for("192.168.4.0/24"), Some(D.ipv4()));
    assert!(mesh.node(A).ask(&["prefixes"]).expect_success().contains("192.168.4.0/24  10.42.0.4"));
}

#[test]
fn announcing_with_forwarding_off_draws_a_warning() {
    let network = Network::new(1, &[]);
    network[A].sysctl("ipv4/ip_forward", 0);
    network[A].sysctl("ipv6/conf/all/forwarding", 0);
    let mesh = Mesh::start_with(&network, &["--announce", "0.0.0.0/0", "--announce", "fd00::/64"]);

    mesh.wait_for_log(A, "sysctl net.ipv4.ip_forward=1");
    mesh.wait_for_log(A, "sysctl net.ipv6.conf.all.forwarding=1");
}
