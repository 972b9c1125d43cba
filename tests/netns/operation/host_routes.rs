//! What `--route` does to the host's routing, and how it cleans up.

use hopwise_tests::hopwise::TUN;
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, Host, Mesh, Network, wait_until};

use super::ip;

const DEFAULTS: [&str; 4] = ["--route", "0.0.0.0/0", "--route", "::/0"];
const FAR_AWAY: [&str; 2] = ["203.0.113.1", "2001:db8:ffff::1"];

/// A has an uplink to B, and default routes over it.
fn network_with_uplink() -> Network {
    let network = Network::new(3, &[]);
    let far = ["wan", "100.64.0.1/24", "2001:db8::1/64"];
    network[A].cable(&["wan", "100.64.0.2/24", "2001:db8::2/64"], &network[B], &far);
    network[A].run("ip route add default via 100.64.0.1");
    network[A].run("ip route add default via 2001:db8::1");
    network
}

/// The interface that the kernel would choose. Nothing is sent.
fn way_to(host: &Host, query: &str) -> String {
    let answer = host.try_run(&format!("ip route get {query}")).stdout;
    answer.split_whitespace().skip_while(|&word| word != "dev").nth(1).unwrap_or("none").to_owned()
}

fn routing(host: &Host) -> String {
    let commands = ["-4 rule", "-6 rule", "-4 route show table all", "-6 route show table all"];
    let all = commands.map(|command| host.run(&format!("ip {command}"))).concat();
    // The kernel adds link-local routes in its own time.
    all.lines().filter(|line| !line.contains("fe80:")).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_longest_prefix_wins_among_the_hosts_routes_and_ours() {
    let network = network_with_uplink();
    let host = &network[A];
    host.run("ip route add 172.16.0.0/16 via 100.64.0.1");
    let more =
        ["--route", "172.16.5.0/24", "--route", "100.64.0.0/24", "--announce", "198.18.0.0/15"];
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &[&DEFAULTS[..], &more].concat());

    for (query, expected) in [
        ("203.0.113.1", TUN),
        ("2001:db8:ffff::1", TUN),
        ("10.42.0.9", TUN),
        ("172.16.5.1", TUN),
        ("172.16.6.1", "wan"),
        ("100.64.0.1", "wan"),
        ("2001:db8::1", "wan"),
        ("198.18.0.1", "wan"),
        ("203.0.113.1 mark 0x686f70", "wan"),
        ("172.16.5.1 mark 0x686f70", "wan"),
        ("2001:db8:ffff::1 mark 0x686f70", "wan"),
    ] {
        assert_eq!(way_to(host, query), expected, "{query}");
    }
}

#[test]
fn a_udp_link_carries_the_default_route() {
    assert_tunnel_is_not_captured("udp:0.0.0.0:4242,100.64.1.2:4242");
}

#[test]
fn a_tun_link_carries_the_default_route() {
    assert_tunnel_is_not_captured("tun:mesh0,100.64.9.1:4242,100.64.1.2:4242");
}

/// A's gateway is C, beyond the router B. A filters strictly by the reverse path.
fn assert_tunnel_is_not_captured(link: &str) {
    let network = network_with_uplink();
    network[B].cable(&["far", "100.64.1.1/24"], &network[C], &["wan", "100.64.1.2/24"]);
    network[B].forward();
    network[B].run("ip route add 100.64.9.1 via 100.64.0.2");
    network[C].run("ip route add default via 100.64.1.1");
    network[C].run("ip address add 203.0.113.1/32 dev lo");
    network[A].forward();
    network[A].sysctl("ipv4/conf/wan/rp_filter", 1);
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(C, &["--link", "udp:0.0.0.0:4242", "--announce", "0.0.0.0/0"]);
    mesh.start_node(A, &["--link", link, "--route", "0.0.0.0/0"]);

    ping(&network[A], ip("203.0.113.1")).assert_answered();

    assert_eq!(way_to(&network[A], "100.64.1.2"), TUN, "the peer itself lies under the route");
}

#[test]
fn routes_come_back_whatever_is_done_to_them() {
    let network = network_with_uplink();
    let host = &network[A];
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &DEFAULTS);
    let rules = host.run("ip rule");

    for commands in [
        &["ip -4 route flush table all proto static", "ip -6 route flush table all proto static"][..],
        &["ip -4 rule del priority 32765", "ip -6 rule flush priority 32765"],
        &["ip link set hop0 down", "ip link set hop0 up"],
        &["ip address flush dev hop0"],
        &["ip link del hop0"],
    ] {
        for outcome in commands.iter().map(|command| host.try_run(command)) {
            // A flush repeats until it finds nothing, and gives up if the node is always quicker.
            let is_outrun = outcome.stderr.contains("Flush") || outcome.stdout.contains("Flush");
            assert!(outcome.status.success() || is_outrun, "{commands:?}: {}", outcome.stderr);
        }
        wait_until(&format!("the node undoes {commands:?}"), || {
            let mut targets = FAR_AWAY.iter().chain(&["10.42.0.9 mark 0x686f70"]);
            targets.all(|target| way_to(host, target) == TUN) && host.run("ip rule") == rules
        });
    }
}

#[test]
fn nothing_is_left_after_an_exit_nor_after_the_run_that_follows_a_kill() {
    let network = network_with_uplink();
    let host = &network[A];
    let before = routing(host);
    let flags = [&DEFAULTS[..], &["--announce", "198.18.0.0/15"]].concat();
    let mut mesh = Mesh::empty(&network);

    mesh.start_node(A, &flags);
    assert!(mesh.terminate(A).success());
    assert_eq!(routing(host), before);

    mesh.start_node(A, &flags);
    mesh.kill(A);
    wait_until("the uplink is used", || FAR_AWAY.iter().all(|far| way_to(host, far) == "wan"));
    assert_ne!(routing(host), before);
    mesh.start_node(A, &[]);
    assert!(!routing(host).contains("32765") && !routing(host).contains("throw"));
    assert!(mesh.terminate(A).success());
    assert_eq!(routing(host), before);
}
