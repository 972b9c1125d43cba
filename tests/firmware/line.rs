//! The usual scene: the daemon on A, a firmware relay on B, a firmware gateway on C, and on its LAN
//! the ordinary host D.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use hopwise_tests::firmware::{Board, LAN, settings};
use hopwise_tests::hopwise::{key_file, keygen};
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, D, Host, Mesh, Network, wait_until};

pub(crate) const GATEWAY: [IpAddr; 2] = on_lan(1);
pub(crate) const LAN_HOST: [IpAddr; 2] = on_lan(2);

pub(crate) const fn on_lan(host: u8) -> [IpAddr; 2] {
    [
        IpAddr::V4(Ipv4Addr::new(192, 168, 3, host)),
        IpAddr::V6(Ipv6Addr::new(0xfd00, 3, 0, 0, 0, 0, 0, host as u16)),
    ]
}

pub(crate) struct Line<'a> {
    pub(crate) daemon: Mesh<'a>,
    pub(crate) relay: Board,
    pub(crate) gateway: Board,
}

pub(crate) fn network() -> Network {
    Network::new(4, &[(A, B), (B, C)])
}

impl<'a> Line<'a> {
    /// Starts all four, and waits until they reach each other.
    pub(crate) fn start(network: &'a Network) -> Self {
        let key = keygen();
        let line = Self {
            daemon: start_daemon(network, &key),
            relay: Board::relay(&network[B], &settings(&network[B], &key)),
            gateway: start_gateway(network, &key),
        };
        LAN_HOST.into_iter().for_each(|address| wait_for_answer(&network[A], address));
        line
    }
}

pub(crate) fn start_daemon<'a>(network: &'a Network, key: &str) -> Mesh<'a> {
    let (mut mesh, key_file) = (Mesh::empty(network), key_file(&network[A], &[key]));
    let routes = ["--route", "192.168.3.0/24", "--route", "fd00:3::/64"];
    mesh.start_node(A, &[&["--key-file", &key_file][..], &routes].concat());
    mesh
}

/// Starts the gateway, and sets D up. Its IPv6 route comes from the gateway's advertisement.
pub(crate) fn start_gateway(network: &Network, key: &str) -> Board {
    let (lan, host) = (format!("lan {}/24\nlan {}/64\n", GATEWAY[0], GATEWAY[1]), &network[D]);
    let gateway = Board::gateway(&network[C], &(settings(&network[C], key) + &lan), host);
    host.sysctl(&format!("ipv6/conf/{LAN}/disable_ipv6"), 0);
    host.sysctl(&format!("ipv6/conf/{LAN}/accept_dad"), 0);
    host.run(&format!("ip link set {LAN} up"));
    host.run(&format!("ip address add {}/24 dev {LAN}", LAN_HOST[0]));
    host.run(&format!("ip address add {}/64 dev {LAN}", LAN_HOST[1]));
    host.run(&format!("ip route add default via {}", GATEWAY[0]));
    wait_until("the LAN host has an IPv6 router", || {
        host.run("ip -6 route show default").contains("proto ra")
    });
    gateway
}

/// An emulator that a busy machine keeps waiting may miss a deadline, so one ping proves too little.
#[track_caller]
pub(crate) fn wait_for_answer(from: &Host, to: IpAddr) {
    wait_until(&format!("{to} answers {}", from.id), || ping(from, to).is_answered());
}
