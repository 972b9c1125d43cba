//! How users name a node.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use hopwise_stack::LinkAddress;

/// An address in the mesh or beyond it, or one on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    /// One that packets are sent to.
    Ip(IpAddr),
    /// A MAC address, or the address and port of a UDP socket.
    Link(LinkAddress),
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let ip = text.parse().ok().map(Self::Ip);
        let socket = || text.parse::<SocketAddr>().ok().map(LinkAddress::from);
        ip.or_else(|| socket().or_else(|| mac(text)).map(Self::Link)).ok_or(
            "give one IP address such as 10.42.0.2, a MAC address, or a UDP peer's address and port",
        )
    }
}

fn mac(text: &str) -> Option<LinkAddress> {
    let byte = |digits: &str| u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2);
    let bytes: Vec<u8> = text.split([':', '-']).map(byte).collect::<Option<_>>()?;
    <[u8; 6]>::try_from(bytes).ok().map(LinkAddress::from)
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(address) => address.fmt(out),
            Self::Link(address) => address.fmt(out),
        }
    }
}
