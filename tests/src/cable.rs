//! Ordinary IP networks beside the mesh: a LAN, or an uplink to a stand-in for the internet.

use crate::{Host, wait_until};

impl Host {
    /// Joins two hosts with a cable. Each end has a name, and the addresses that follow it.
    pub fn cable(&self, near_end: &[&str], other: &Self, far_end: &[&str]) {
        let (near, far, inside) = (near_end[0], far_end[0], other.path());
        self.run(&format!("ip link add {near} type veth peer name {far} netns {inside}"));
        for (host, end) in [(self, near_end), (other, far_end)] {
            host.sysctl(&format!("ipv6/conf/{}/accept_dad", end[0]), 0);
            for address in &end[1..] {
                host.run(&format!("ip address add {address} dev {}", end[0]));
            }
            host.run(&format!("ip link set {} up", end[0]));
        }
        wait_until("the cable carries packets", || {
            [(self, near), (other, far)].iter().all(|(host, name)| {
                let shown = host.run(&format!("ip address show {name}"));
                shown.contains("state UP") && !shown.contains("tentative")
            })
        });
    }

    /// Makes the kernel a router, for IPv4 and IPv6.
    pub fn forward(&self) {
        self.sysctl("ipv4/ip_forward", 1);
        self.sysctl("ipv6/conf/all/forwarding", 1);
    }
}
