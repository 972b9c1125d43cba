//! Looking at, configuring and watching network interfaces, through rtnetlink.

mod exchange;
pub(crate) mod inventory;
pub(crate) mod policy;
pub(crate) mod routes;

use std::io;
use std::net::IpAddr;
use std::os::fd::{AsRawFd, RawFd};

use hopwise_stack::IpNet;
use neli::consts::nl::NlmF;
use neli::consts::rtnl::{Arphrd, Ifa, IfaF, Iff, Ifla, RtAddrFamily, RtScope, RtaType, Rtm};
use neli::consts::socket::{Msg, NlFamily};
use neli::rtnl::{IfaddrmsgBuilder, Ifinfomsg, IfinfomsgBuilder, Rtattr, RtattrBuilder};
use neli::socket::NlSocket;
use neli::types::Buffer;
use neli::utils::Groups;
use neli::{FromBytesWithInput, ToBytes};
use nix::libc;

use crate::{Error, InterfaceName};
pub(crate) use exchange::{decode, encode, exchange};

const NOTIFICATIONS_PER_TURN: usize = 64;

// From <linux/if_link.h>.
const IFLA_INET6_ADDR_GEN_MODE: u16 = 8;
const IN6_ADDR_GEN_MODE_NONE: u8 = 1;

/// An interface as it is at one moment.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interface {
    pub(crate) index: u32,
    pub(crate) hardware: Hardware,
    pub(crate) mtu: usize,
    /// It has been set up.
    pub(crate) enabled: bool,
    /// It is up and has a carrier.
    pub(crate) running: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Hardware {
    Ethernet {
        mac: [u8; 6],
    },
    /// A radio in monitor mode.
    Radiotap {
        mac: [u8; 6],
    },
    Loopback,
    Other,
}

/// The interface of that name, if there is one.
pub(crate) fn find(name: &InterfaceName) -> Result<Option<Interface>, Error> {
    let found = get_link(name.as_str()).and_then(|link| link.as_ref().map(describe).transpose());
    found.map_err(|cause| Error::Lookup { name: name.clone(), cause })
}

fn get_link(name: &str) -> io::Result<Option<Ifinfomsg>> {
    let query = link_message(0, [attribute(Ifla::Ifname, name.as_bytes())?]);
    match request(Rtm::Getlink, NlmF::empty(), query.build().map_err(io::Error::other)?) {
        Ok(mut replies) => Ok(replies.pop()),
        Err(error) if error.raw_os_error() == Some(libc::ENODEV) => Ok(None),
        Err(error) => Err(error),
    }
}

fn describe(link: &Ifinfomsg) -> io::Result<Interface> {
    let attributes = link.rtattrs().get_attr_handle();
    let mtu: u32 = attributes.get_attr_payload_as(Ifla::Mtu).map_err(io::Error::other)?;
    let hardware = match (link.ifi_type(), attributes.get_attr_payload_as(Ifla::Address)) {
        (Arphrd::Ether, Ok(mac)) => Hardware::Ethernet { mac },
        (kind, Ok(mac)) if u16::from(kind) == libc::ARPHRD_IEEE80211_RADIOTAP => {
            Hardware::Radiotap { mac }
        }
        (Arphrd::Loopback, _) => Hardware::Loopback,
        _ => Hardware::Other,
    };
    Ok(Interface {
        index: link.ifi_index().cast_unsigned(),
        hardware,
        mtu: mtu as usize,
        enabled: link.ifi_flags().contains(Iff::UP),
        running: link.ifi_flags().contains(Iff::RUNNING),
    })
}

pub(crate) fn set_mtu(index: u32, mtu: usize) -> io::Result<()> {
    let mtu = u32::try_from(mtu).map_err(io::Error::other)?;
    set_link(link_message(index, [attribute(Ifla::Mtu, &mtu.to_ne_bytes())?]))
}

pub(crate) fn set_enabled(index: u32, is_enabled: bool) -> io::Result<()> {
    let flags = if is_enabled { Iff::UP } else { Iff::empty() };
    set_link(link_message(index, []).ifi_flags(flags).ifi_change(Iff::UP))
}

pub(crate) fn set_alias(index: u32, alias: &str) -> io::Result<()> {
    set_link(link_message(index, [attribute(Ifla::Ifalias, alias.as_bytes())?]))
}

/// Takes the interface out of its bridge, bond or the like.
pub(crate) fn leave_master(index: u32) -> io::Result<()> {
    set_link(link_message(index, [attribute(Ifla::Master, &0_u32.to_ne_bytes())?]))
}

/// Sets the interface up, marked as unable to multicast so that discovery services leave it alone.
pub(crate) fn set_up_without_multicast(index: u32) -> io::Result<()> {
    set_link(link_message(index, []).ifi_flags(Iff::UP).ifi_change(Iff::UP | Iff::MULTICAST))
}

/// Keeps the kernel from making up a link-local address, and so from soliciting routers.
pub(crate) fn forgo_link_local_address(index: u32) -> io::Result<()> {
    let mode = attribute(Ifla::from(IFLA_INET6_ADDR_GEN_MODE), &[IN6_ADDR_GEN_MODE_NONE])?;
    let ipv6 = attribute(Ifla::from(libc::AF_INET6 as u16), &encode(&mode)?)?;
    match set_link(link_message(index, [attribute(Ifla::AfSpec, &encode(&ipv6)?)?])) {
        // A kernel without IPv6 has no such address to forgo.
        Err(error) if error.raw_os_error() == Some(libc::EAFNOSUPPORT) => Ok(()),
        outcome => outcome,
    }
}

/// Adds an address that can be used at once, and with it the route to its prefix.
pub(crate) fn add_address(index: u32, address: IpNet) -> io::Result<()> {
    let (family, flags, octets) = match address.addr() {
        IpAddr::V4(ip) => (RtAddrFamily::Inet, IfaF::empty(), ip.octets().to_vec()),
        IpAddr::V6(ip) => (RtAddrFamily::Inet6, IfaF::NODAD, ip.octets().to_vec()),
    };
    let message = IfaddrmsgBuilder::default()
        .ifa_index(index)
        .ifa_family(family)
        .ifa_prefixlen(address.prefix_len())
        .ifa_flags(flags)
        .ifa_scope(RtScope::Universe)
        .rtattrs([attribute(Ifa::Local, &octets)?].into_iter().collect())
        .build()
        .map_err(io::Error::other)?;
    request(Rtm::Newaddr, NlmF::CREATE | NlmF::REPLACE, message).map(drop)
}

pub(crate) fn remove_addresses(index: u32) -> io::Result<()> {
    for address in inventory::address_messages(index)? {
        match request(Rtm::Deladdr, NlmF::empty(), address) {
            // A secondary address goes with its primary.
            Err(error) if error.raw_os_error() == Some(libc::EADDRNOTAVAIL) => {}
            outcome => drop(outcome?),
        }
    }
    Ok(())
}

/// Becomes readable when any interface or address appears, changes or goes.
pub(crate) struct InterfaceWatch(NlSocket);

impl InterfaceWatch {
    pub(crate) fn new() -> io::Result<Self> {
        let groups = [libc::RTNLGRP_LINK, libc::RTNLGRP_IPV4_IFADDR, libc::RTNLGRP_IPV6_IFADDR];
        NlSocket::connect(NlFamily::Route, None, Groups::new_groups(&groups)).map(Self)
    }

    /// Watches routes and rules too.
    pub(crate) fn with_routes() -> io::Result<Self> {
        let groups = [
            libc::RTNLGRP_LINK,
            libc::RTNLGRP_IPV4_ROUTE,
            libc::RTNLGRP_IPV6_ROUTE,
            libc::RTNLGRP_IPV4_RULE,
            libc::RTNLGRP_IPV6_RULE,
            // IPv4 routes go unannounced when their interface loses its last address.
            libc::RTNLGRP_IPV4_IFADDR,
        ];
        NlSocket::connect(NlFamily::Route, None, Groups::new_groups(&groups)).map(Self)
    }

    /// Discards the notifications unread. Callers look at their interfaces afresh instead, which
    /// is right even when the kernel had to drop some notifications.
    pub(crate) fn reset(&self) {
        for _ in 0..NOTIFICATIONS_PER_TURN {
            if self.0.recv([0; 1], Msg::DONTWAIT).is_err() {
                break;
            }
        }
    }
}

impl AsRawFd for InterfaceWatch {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}

fn link_message<const N: usize>(
    index: u32,
    attributes: [Rtattr<Ifla, Buffer>; N],
) -> IfinfomsgBuilder {
    IfinfomsgBuilder::default()
        .ifi_family(RtAddrFamily::Unspecified)
        .ifi_index(index.cast_signed())
        .rtattrs(attributes.into_iter().collect())
}

fn set_link(change: IfinfomsgBuilder) -> io::Result<()> {
    request(Rtm::Setlink, NlmF::empty(), change.build().map_err(io::Error::other)?).map(drop)
}

fn attribute<T: RtaType>(kind: T, value: &[u8]) -> io::Result<Rtattr<T, Buffer>> {
    RtattrBuilder::default().rta_type(kind).rta_payload(value).build().map_err(io::Error::other)
}

/// Requests are rare, so each has a socket of its own and cannot meet another's reply.
fn request<P>(kind: Rtm, flags: NlmF, payload: P) -> io::Result<Vec<P>>
where
    P: ToBytes + FromBytesWithInput<Input = usize>,
{
    let socket = NlSocket::new(NlFamily::Route)?;
    let replies = exchange(&socket, kind.into(), flags, encode(&payload)?)?;
    replies.iter().map(|reply| decode(reply.as_ref())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loopback_interface_is_found_and_recognised() {
        let loopback = find(&"lo".parse().unwrap()).unwrap().unwrap();
        assert!(matches!(loopback.hardware, Hardware::Loopback));
    }

    #[test]
    fn a_missing_interface_is_not_an_error() {
        assert!(find(&"no-such-link".parse().unwrap()).unwrap().is_none());
    }
}
