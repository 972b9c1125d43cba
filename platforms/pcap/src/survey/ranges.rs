//! The mesh's range of addresses, which no frame states.

use std::net::IpAddr;

use hopwise_stack::IpNet;

/// For IPv4 and IPv6, the lowest and the highest address that was routed to as a node's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ranges([Option<(u128, u128)>; 2]);

impl Ranges {
    pub(crate) fn note(&mut self, address: IpAddr) {
        let number = number(address);
        let (low, high) = self.0[usize::from(address.is_ipv6())].get_or_insert((number, number));
        (*low, *high) = (number.min(*low), number.max(*high));
    }

    /// `address` with the longest prefix that has them all inside it, and none at its edge.
    pub(crate) fn around(mut self, address: IpAddr) -> IpNet {
        self.note(address);
        let (low, high) = self.0[usize::from(address.is_ipv6())].unwrap_or_default();
        let differing =
            u128::BITS - (low.saturating_sub(1) ^ high.saturating_add(1)).leading_zeros();
        let bits = IpNet::from(address).max_prefix_len();
        IpNet::new_assert(address, bits.saturating_sub(differing as u8))
    }
}

fn number(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(ip) => ip.to_bits().into(),
        IpAddr::V6(ip) => ip.to_bits(),
    }
}
