//! Links that a node refuses to start with. Each message names the link and says what to do.

use std::net::UdpSocket;

use hopwise_tests::hopwise::{try_run, try_run_unprivileged};
use hopwise_tests::{A, Host, Network};

use super::steps::start;

fn run_with(host: &Host, flags: &str) -> String {
    let socket = host.file("refused.sock");
    format!("run --open --address 10.43.0.1/16 --no-tun --socket {} {flags}", socket.display())
}

#[test]
fn plain_ip_cannot_travel_in_udp() {
    let network = Network::unconnected(1);
    for link in ["udp:127.0.0.1:4000", "tun:tun0,192.168.9.1:4000"] {
        let flags = format!("--protocol aodv --switch plain-ip --link {link}");
        try_run(&network[A], &run_with(&network[A], &flags)).assert_refused(2, &["plain-ip"]);
    }
}

#[test]
fn a_port_or_a_device_is_taken_or_of_the_wrong_kind() {
    let network = Network::unconnected(1);
    let host = &network[A];
    let _port = host.enter(|| UdpSocket::bind("127.0.0.1:4000")).unwrap();
    let _mesh = start(&network, &[(A, "tap:tap0")]);

    for (link, words) in [
        ("udp:127.0.0.1:4000", "127.0.0.1:4000, because its port is in use"),
        ("tap:tap0", "another program is attached to tap0"),
        ("tap:lo", "lo exists, and is not a TAP device"),
        ("tun:tap0,192.168.9.1:4000", "tap0 exists, and is not a TUN device"),
    ] {
        try_run(host, &run_with(host, &format!("--link {link}"))).assert_refused(1, &[words]);
    }
}

#[test]
fn a_right_is_missing() {
    let network = Network::unconnected(1);
    let host = &network[A];
    for (link, right) in
        [("tap:tap0", "CAP_NET_ADMIN"), ("udp:127.0.0.1:53", "CAP_NET_BIND_SERVICE")]
    {
        let arguments = run_with(host, &format!("--link {link}"));
        try_run_unprivileged(host, &arguments).assert_refused(1, &[right]);
    }
}
