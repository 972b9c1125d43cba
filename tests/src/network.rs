//! Hosts and media, put together in the usual shapes.

use std::ops::Index;

use crate::{A, B, C, D, Host, HostId, Medium};

const ETHERNET_MTU: u16 = 1500;

/// Hosts joined by media, with no router running yet. Index it by [`HostId`].
pub struct Network {
    hosts: Vec<Host>,
    media: Vec<Medium>,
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
        Self { hosts, media: vec![medium] }
    }

    /// A – B – C – D, on one medium.
    pub fn three_hops() -> Self {
        Self::new(4, &[(A, B), (B, C), (C, D)])
    }

    /// A reaches D through either B or C, on one medium.
    pub fn diamond() -> Self {
        Self::new(4, &[(A, B), (A, C), (B, D), (C, D)])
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
        Self { hosts, media }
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
