//! Hosts and media, put together in the usual shapes.

use std::ops::Index;

use crate::{A, Air, B, C, D, Host, HostId, Medium};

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
