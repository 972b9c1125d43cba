//! What has been configured on an interface, and built on top of it.

use std::io;
use std::net::IpAddr;

use neli::consts::nl::NlmF;
use neli::consts::rtnl::{Ifa, Iff, Ifla, RtAddrFamily, RtScope, Rtm};
use neli::rtnl::{Ifaddrmsg, IfaddrmsgBuilder, Ifinfomsg};

use super::{Interface, describe, get_link, link_message, request};

/// An interface, with more than a running node needs to know of it.
#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub(crate) interface: Interface,
    pub(crate) name: String,
    pub(crate) alias: String,
    /// Unlike `running`, this follows the driver at once.
    pub(crate) has_carrier: bool,
    pub(crate) max_mtu: Option<usize>,
    /// The bridge, bond or the like that it is a port of.
    pub(crate) master: Option<u32>,
    /// The interface that it is a VLAN or the like of.
    pub(crate) parent: Option<u32>,
}

pub(crate) fn link(index: u32) -> io::Result<Link> {
    let query = link_message(index, []).build().map_err(io::Error::other)?;
    let replies = request(Rtm::Getlink, NlmF::empty(), query)?;
    read_link(replies.first().ok_or(io::ErrorKind::NotFound)?)
}

/// The interface with that name, or that alternative name.
pub(crate) fn named(name: &str) -> io::Result<Option<Link>> {
    get_link(name)?.as_ref().map(read_link).transpose()
}

pub(crate) fn links() -> io::Result<Vec<Link>> {
    let query = link_message(0, []).build().map_err(io::Error::other)?;
    request(Rtm::Getlink, NlmF::DUMP, query)?.iter().map(read_link).collect()
}

fn read_link(message: &Ifinfomsg) -> io::Result<Link> {
    let attributes = message.rtattrs().get_attr_handle();
    let number = |kind| attributes.get_attr_payload_as::<u32>(kind).ok();
    let text = |kind| {
        let bytes = attributes.get_attribute(kind).map(|found| found.rta_payload().as_ref());
        String::from_utf8_lossy(bytes.unwrap_or_default()).trim_end_matches('\0').to_owned()
    };
    Ok(Link {
        interface: describe(message)?,
        name: text(Ifla::Ifname),
        alias: text(Ifla::Ifalias),
        has_carrier: message.ifi_flags().contains(Iff::LOWERUP),
        max_mtu: number(Ifla::MaxMtu).filter(|&mtu| mtu > 0).map(|mtu| mtu as usize),
        master: number(Ifla::Master),
        // An index in another namespace means nothing here.
        parent: number(Ifla::Link).filter(|_| number(Ifla::LinkNetnsid).is_none()),
    })
}

pub(crate) fn addresses(index: u32) -> io::Result<Vec<IpAddr>> {
    let read = |message: &Ifaddrmsg| {
        let attributes = message.rtattrs().get_attr_handle();
        let own = attributes.get_attribute(Ifa::Local).or(attributes.get_attribute(Ifa::Address));
        let octets = own?.rta_payload().as_ref();
        let ipv4 = <[u8; 4]>::try_from(octets).map(IpAddr::from);
        ipv4.or(<[u8; 16]>::try_from(octets).map(IpAddr::from)).ok()
    };
    Ok(address_messages(index)?.iter().filter_map(read).collect())
}

pub(super) fn address_messages(index: u32) -> io::Result<Vec<Ifaddrmsg>> {
    let query = IfaddrmsgBuilder::default()
        .ifa_family(RtAddrFamily::Unspecified)
        .ifa_prefixlen(0)
        .ifa_scope(RtScope::Universe)
        .ifa_index(0)
        .build()
        .map_err(io::Error::other)?;
    let mut messages = request(Rtm::Getaddr, NlmF::DUMP, query)?;
    messages.retain(|message| *message.ifa_index() == index);
    Ok(messages)
}
