//! The machines of a test network, and their addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::ops::Deref;
use std::path::PathBuf;
use std::{fmt, fs};

use pnet_datalink::MacAddr;
use tempfile::TempDir;

use crate::{Namespace, RADIO, wait_until};

/// A host's number, from 1. All its addresses follow from it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HostId(pub u8);

/// The first host: 10.42.0.1 and fd42::1.
pub const A: HostId = HostId(1);
/// The second host.
pub const B: HostId = HostId(2);
/// The third host.
pub const C: HostId = HostId(3);
/// The fourth host.
pub const D: HostId = HostId(4);
/// The fifth host.
pub const E: HostId = HostId(5);

impl HostId {
    /// Its address in the mesh's range, 10.42.0.0/16.
    pub fn ipv4(self) -> IpAddr {
        Ipv4Addr::new(10, 42, 0, self.0).into()
    }

    /// Its address in the mesh's range, fd42::/64.
    pub fn ipv6(self) -> IpAddr {
        Ipv6Addr::new(0xfd42, 0, 0, 0, 0, 0, 0, self.0.into()).into()
    }

    /// Both its addresses.
    pub fn addresses(self) -> [IpAddr; 2] {
        [self.ipv4(), self.ipv6()]
    }

    /// Its link address on the medium with that number.
    pub fn mac(self, medium: u8) -> MacAddr {
        MacAddr::new(0x02, 0, 0, 0, medium, self.0)
    }

    /// The host that has this link address, on any medium.
    pub fn owning(mac: MacAddr) -> Option<Self> {
        match mac.octets() {
            [0x02, 0, 0, 0, _, number] => Some(Self(number)),
            _ => None,
        }
    }
}

impl fmt::Display for HostId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            number @ 1..=26 => write!(f, "{}", char::from(b'A' + number - 1)),
            number => write!(f, "host {number}"),
        }
    }
}

impl fmt::Debug for HostId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One machine: a [`Namespace`] with links to media, and a directory for its files.
pub struct Host {
    /// Which host this is.
    pub id: HostId,
    /// Its interfaces on media, in the order in which it joined them.
    pub links: Vec<String>,
    namespace: Namespace,
    directory: TempDir,
}

impl Host {
    pub(crate) fn create(id: HostId) -> Self {
        Self {
            id,
            links: Vec::new(),
            namespace: Namespace::create(),
            directory: TempDir::with_prefix("hopwise-").expect("create a directory"),
        }
    }

    /// A path in the host's own directory, which goes when the host does.
    pub fn file(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    /// Gives its [radio](RADIO) a second interface, the passive monitor `mon0`.
    pub fn add_monitor_interface(&self) {
        self.run(&format!("iw dev {RADIO} interface add mon0 type monitor"));
        self.run("ip link set mon0 up");
    }

    /// The inode of each packet socket on one of its interfaces.
    pub fn packet_sockets(&self, interface: &str) -> Vec<String> {
        let index = self.interface(interface)["ifindex"].to_string();
        let table = self.enter(|| fs::read_to_string("/proc/thread-self/net/packet"));
        let inode = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
            [_, _, _, _, bound_to, .., inode] if bound_to == index => Some(inode.to_owned()),
            _ => None,
        };
        table.expect("list the packet sockets").lines().filter_map(inode).collect()
    }

    /// Makes its kernel a router, for IPv4 and IPv6.
    pub fn forward_ip(&self) {
        self.sysctl("ipv4/ip_forward", 1);
        self.sysctl("ipv6/conf/all/forwarding", 1);
    }

    /// Waits until one of its interfaces carries frames.
    pub fn wait_for_carrier(&self, interface: &str) {
        wait_until(&format!("{interface} has a carrier"), || {
            self.run(&format!("ip link show dev {interface}")).contains("state UP")
        });
    }

    /// Moves one of its interfaces to another host, where it is down.
    pub fn hand_over(&self, interface: &str, to: &Host) {
        self.run(&format!("ip link set dev {interface} netns {}", to.path()));
    }

    /// One of its kernel's counters, by the name that `nstat` gives it.
    pub fn counter(&self, name: &str) -> u64 {
        let json = self.run(&format!("nstat --json --ignore --noupdate --zeros {name}"));
        let counters: serde_json::Value = serde_json::from_str(&json).expect("nstat prints JSON");
        counters["kernel"][name].as_u64().expect("the kernel has that counter")
    }

    /// The MTU of one of its interfaces.
    pub fn mtu(&self, interface: &str) -> usize {
        let json = self.run(&format!("ip -json link show {interface}"));
        let links: serde_json::Value = serde_json::from_str(&json).expect("ip prints JSON");
        serde_json::from_value(links[0]["mtu"].clone()).expect("an interface has an MTU")
    }
}

impl Deref for Host {
    type Target = Namespace;

    fn deref(&self) -> &Namespace {
        &self.namespace
    }
}
