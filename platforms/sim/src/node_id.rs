//! The names and addresses of simulated nodes.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use hopwise_stack::{IpNet, LinkAddress};

/// A node's place in its mesh, from 0. Its addresses follow from that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u16);

impl NodeId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn ipv4(self) -> IpAddr {
        let [high, low] = (self.0 + 1).to_be_bytes();
        Ipv4Addr::new(10, 42, high, low).into()
    }

    pub fn ipv6(self) -> IpAddr {
        Ipv6Addr::new(0xfd42, 0, 0, 0, 0, 0, 0, self.0 + 1).into()
    }

    pub fn addresses(self) -> Vec<IpNet> {
        vec![IpNet::new_assert(self.ipv4(), 16), IpNet::new_assert(self.ipv6(), 64)]
    }

    pub const fn link_address(self) -> LinkAddress {
        let [high, low] = self.0.to_be_bytes();
        LinkAddress::Mac([2, 0, 0, 0, high, low])
    }

    /// The node that has this IPv4 address.
    pub fn with_ipv4(address: IpAddr) -> Option<Self> {
        let IpAddr::V4(address) = address else { return None };
        let [10, 42, high, low] = address.octets() else { return None };
        u16::from_be_bytes([high, low]).checked_sub(1).map(Self)
    }

    /// The node that has this link address.
    pub const fn at(address: LinkAddress) -> Option<Self> {
        match address {
            LinkAddress::Mac([2, 0, 0, 0, high, low]) => {
                Some(Self(u16::from_be_bytes([high, low])))
            }
            _ => None,
        }
    }
}

impl fmt::Display for NodeId {
    /// A letter for as long as they last, and then the number.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match ('A'..='Z').nth(self.index()) {
            Some(letter) => letter.fmt(f),
            None => self.0.fmt(f),
        }
    }
}
