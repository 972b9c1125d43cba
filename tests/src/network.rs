//! Hosts and media, put together in the usual shapes.

use std::ops::Index;

use crate::{A, Air, B, C, D, Host, HostId, Medium, wait_until};

const ETHERNET_MTU: u16 = 1500;

/// The hops of A – B – C – D.
pub const THREE_HOPS: [(HostId, HostId); 3] = [(A, B), (B, C), (C, D)];
/// The hops by which A reaches D through either B or C.
pub const DIAMOND: [(HostId, HostId); 4] = [(A, B), (A, C), (B, D), (C, D)];

/// Hosts joined by media, with no router running yet. Index it by [`HostId`].
pub struct Network {
    hosts: Vec<Host>,
    media: Vec<Medium>,
    air: Option<Air>,
}

impl Network {
    /// `size` hosts on one medium, where only the given pairs are in range of each other.
    pub fn new(size: u8, hops: &[(HostId, HostId)]) -> Self {
        let mut hosts = create_hosts(size);
        let medium = Medium::create(0, ETHERNET_MTU);
        for host in &mut hosts {
            medium.attach(host);
        }
        for &(one, other) in hops {
            medium.connect(one, other);
        }
        Self { hosts, media: vec![medium], air: None }
    }

    /// `size` hosts with nothing between them. A node on one has only the links in its flags.
    pub fn unconnected(size: u8) -> Self {
        Self { hosts: create_hosts(size), media: Vec::new(), air: None }
    }

    /// Joins two hosts with a bare veth, called `name` at both ends, and waits until it works.
    pub fn cable(&self, name: &str, one: HostId, other: HostId) {
        let far_end = self[other].path();
        self[one]
            .run(&format!("ip link add name {name} type veth peer name {name} netns {far_end}"));
        for end in [one, other] {
            self[end].run(&format!("ip link set dev {name} addrgenmode none"));
            self[end].run(&format!("ip link set dev {name} up"));
        }
        for end in [one, other] {
            self[end].wait_for_carrier(name);
        }
    }

    /// Joins two hosts with the cable `wanN`, on which host H has the addresses 192.168.N.H,
    /// fd00:N::H and fe80::H.
    pub fn ip_cable(&self, number: u8, one: HostId, other: HostId) {
        let name = format!("wan{number}");
        self.cable(&name, one, other);
        for end @ HostId(host) in [one, other] {
            self[end].run(&format!("ip address add 192.168.{number}.{host}/24 dev {name}"));
            self[end].run(&format!("ip address add fd00:{number}::{host}/64 dev {name} nodad"));
            self[end].run(&format!("ip address add fe80::{host}/64 dev {name} nodad"));
            // Even without duplicate detection, the kernel takes an IPv6 address on in its own time.
            wait_until("the addresses are in use", || {
                let own = self[end].run(&format!("ip -6 route show table local dev {name}"));
                [format!("fd00:{number}::{host} "), format!("fe80::{host} ")]
                    .iter()
                    .all(|address| own.contains(address))
            });
        }
    }

    /// A and C, with B as an ordinary IP router between them, on [cables](Self::ip_cable) 1 and 2.
    pub fn routed() -> Self {
        let network = Self::unconnected(3);
        network[B].forward_ip();
        for (number, host) in [(1, A), (2, C)] {
            network.ip_cable(number, host, B);
            network[host].run(&format!("ip route add 192.168.0.0/16 via 192.168.{number}.2"));
            network[host].run(&format!("ip route add fd00::/16 via fd00:{number}::2"));
        }
        network
    }

    /// Like [`new`](Self::new), but each host has a radio, with the interface [`RADIO`](crate::RADIO),
    /// and no Ethernet. This works only in `tests/guest`.
    pub fn of_radios(size: u8, hops: &[(HostId, HostId)]) -> Self {
        let hosts = create_hosts(size);
        let air = Air::create();
        hosts.iter().for_each(|host| air.plug_in(host));
        air.change_range(|range| hops.iter().for_each(|&(one, other)| range.connect(one, other)));
        Self { hosts, media: Vec::new(), air: Some(air) }
    }

    /// Adds a host, with only an Ethernet link to `neighbour`.
    pub fn with_host_wired_to(mut self, neighbour: HostId) -> Self {
        let number = |count: usize| u8::try_from(count).expect("at most 255 hosts");
        let mut host = Host::create(HostId(number(self.hosts.len() + 1)));
        let medium = Medium::create(number(self.media.len()), ETHERNET_MTU);
        medium.attach(&mut host);
        medium.attach(&mut self.hosts[usize::from(neighbour.0) - 1]);
        medium.connect(host.id, neighbour);
        self.hosts.push(host);
        self.media.push(medium);
        self
    }

    /// A – B – C – D, on one medium.
    pub fn three_hops() -> Self {
        Self::new(4, &THREE_HOPS)
    }

    /// A reaches D through either B or C, on one medium.
    pub fn diamond() -> Self {
        Self::new(4, &DIAMOND)
    }

    /// A line in which each hop is a medium of its own, with the given MTU.
    pub fn line_of_media(mtus: &[u16]) -> Self {
        let mut hosts = create_hosts(u8::try_from(mtus.len() + 1).expect("at most 255 hosts"));
        let mut media = Vec::new();
        for (number, &mtu) in (0..).zip(mtus) {
            let medium = Medium::create(number, mtu);
            let ends = &mut hosts[usize::from(number)..][..2];
            ends.iter_mut().for_each(|host| medium.attach(host));
            medium.connect(ends[0].id, ends[1].id);
            media.push(medium);
        }
        Self { hosts, media, air: None }
    }

    /// The hosts, from A on.
    pub fn hosts(&self) -> &[Host] {
        &self.hosts
    }

    /// The medium of a network that has only one.
    pub fn medium(&self) -> &Medium {
        let [medium] = &self.media[..] else { panic!("this network has several media") };
        medium
    }

    /// What carries the frames of a network [of radios](Self::of_radios).
    pub fn air(&self) -> &Air {
        self.air.as_ref().expect("this network has no radios")
    }
}

impl Index<HostId> for Network {
    type Output = Host;

    fn index(&self, id: HostId) -> &Host {
        &self.hosts[usize::from(id.0) - 1]
    }
}

fn create_hosts(count: u8) -> Vec<Host> {
    (1..=count).map(HostId).map(Host::create).collect()
}
