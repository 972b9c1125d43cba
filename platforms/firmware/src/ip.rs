//! What a router reads and changes in an IP header.

use core::net::IpAddr;

use smoltcp::wire::{IPV4_HEADER_LEN, Ipv4Packet, Ipv6Packet};

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) source: IpAddr,
    pub(crate) destination: IpAddr,
    pub(crate) hop_limit: u8,
    /// That of the whole packet, without Ethernet's padding.
    pub(crate) length: usize,
}

impl Header {
    pub(crate) fn parse(packet: &[u8]) -> Option<Self> {
        match packet.first()? >> 4 {
            4 => {
                let ip = Ipv4Packet::new_checked(packet).ok()?;
                let is_sound =
                    usize::from(ip.header_len()) >= IPV4_HEADER_LEN && ip.verify_checksum();
                is_sound.then(|| Self {
                    source: ip.src_addr().into(),
                    destination: ip.dst_addr().into(),
                    hop_limit: ip.hop_limit(),
                    length: ip.total_len().into(),
                })
            }
            6 => Ipv6Packet::new_checked(packet).ok().map(|ip| Self {
                source: ip.src_addr().into(),
                destination: ip.dst_addr().into(),
                hop_limit: ip.hop_limit(),
                length: ip.total_len(),
            }),
            _ => None,
        }
    }

    /// Takes one from the packet's TTL or hop limit.
    pub(crate) fn count_hop(self, packet: &mut [u8]) {
        let left = self.hop_limit.saturating_sub(1);
        if self.destination.is_ipv4() {
            let mut ip = Ipv4Packet::new_unchecked(packet);
            ip.set_hop_limit(left);
            ip.fill_checksum();
        } else {
            Ipv6Packet::new_unchecked(packet).set_hop_limit(left);
        }
    }
}

/// Whether an address names one host, and means something beyond its link.
pub(crate) fn is_routable(address: IpAddr) -> bool {
    let is_local = match address {
        IpAddr::V4(address) => address.is_link_local() || address.is_broadcast(),
        IpAddr::V6(address) => address.is_unicast_link_local(),
    };
    !(is_local || address.is_unspecified() || address.is_loopback() || address.is_multicast())
}
