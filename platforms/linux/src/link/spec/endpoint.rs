//! An address and a port, as in `192.0.2.1:4000` or `[fe80::1%eth0]:4000`.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::str::FromStr;

use super::LinkSpecError;
use crate::InterfaceName;

const FORM: &str = "give an IP address and a port, as in 192.0.2.1:4000 or [2001:db8::1]:4000; names are not looked up";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::link) struct Endpoint {
    pub(in crate::link) socket: SocketAddr,
    /// Where a link-local address is. It is kept by name, since interfaces come and go.
    pub(in crate::link) zone: Option<InterfaceName>,
}

impl Endpoint {
    pub(super) fn is_link_local(&self) -> bool {
        matches!(self.socket.ip(), IpAddr::V6(ip) if ip.is_unicast_link_local())
    }
}

impl FromStr for Endpoint {
    type Err = LinkSpecError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let refuse = |cause: &str| LinkSpecError::address(text, cause);
        let (socket, zone) = match text.split_once('%') {
            Some((ip, rest)) => {
                let (zone, port) = rest.rsplit_once(']').ok_or_else(|| refuse(FORM))?;
                let zone = zone.parse().map_err(|cause| LinkSpecError::address(text, cause))?;
                (format!("{ip}]{port}").parse(), Some(zone))
            }
            None => (text.parse::<SocketAddr>(), None),
        };
        let mut socket = socket.map_err(|_| refuse(FORM))?;
        socket.set_ip(socket.ip().to_canonical());
        let endpoint = Self { socket, zone };
        if socket.ip().is_multicast() || socket.ip() == Ipv4Addr::BROADCAST {
            Err(refuse("give the address of one host, not that of a group"))
        } else if endpoint.zone.is_some() && !endpoint.is_link_local() {
            Err(refuse("only a link-local IPv6 address names an interface"))
        } else {
            Ok(endpoint)
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.zone {
            Some(zone) => write!(f, "[{}%{zone}]:{}", self.socket.ip(), self.socket.port()),
            None => self.socket.fmt(f),
        }
    }
}
