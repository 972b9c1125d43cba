//! The routes that lead through an interface.

use std::{io, iter};

use neli::consts::nl::NlmF;
use neli::consts::rtnl::{RtAddrFamily, RtScope, RtTable, Rta, Rtm, Rtn, Rtprot};
use neli::consts::socket::NlFamily;
use neli::rtnl::{Rtmsg, RtmsgBuilder};
use neli::socket::NlSocket;
use nix::libc;

use super::{attribute, encode, exchange, request};

// From <linux/rtnetlink.h> and <linux/nexthop.h>.
const RTM_GETNEXTHOP: u16 = 106;
const NHMSG_BYTES: usize = 8;
const NHA_OIF: u16 = 5;
const RTNEXTHOP_BYTES: usize = 8;
const RTNH_F_ONLINK: u8 = 4;

/// Whether any does, besides those that the kernel made by itself.
pub(crate) fn lead_through(index: u32) -> io::Result<bool> {
    let uses_it = |route: &Rtmsg| {
        route.rtattrs().get_attr_handle().get_attr_payload_as(Rta::Oif).ok() == Some(index)
            || hops(route).any(|hop| hop.index() == index)
    };
    Ok(configured()?.iter().any(uses_it) || has_next_hop_object(index)?)
}

/// Takes an interface that is down out of the routes that have other next hops too. The kernel
/// keeps those, and would use the interface again once it was up.
pub(crate) fn remove_hops(index: u32) -> io::Result<()> {
    for route in configured()? {
        let (own, others): (Vec<_>, Vec<_>) = hops(&route).partition(|hop| hop.index() == index);
        if own.is_empty() {
            continue;
        }
        // IPv6 deletes the hops that are named, and IPv4 only whole routes.
        if *route.rtm_family() == RtAddrFamily::Inet6 {
            request(Rtm::Delroute, NlmF::empty(), with_hops(&route, &own)?)?;
            continue;
        }
        // A replacement could hit another route to the same prefix.
        match request(Rtm::Newroute, NlmF::CREATE | NlmF::APPEND, with_hops(&route, &others)?) {
            Ok(_) => {}
            Err(error) => match error.raw_os_error() {
                Some(libc::EEXIST) => {}
                // One of the others is down, and only the route as it is can keep that one.
                Some(libc::ENETDOWN | libc::ENETUNREACH) => continue,
                _ => return Err(error),
            },
        }
        let all: Vec<_> = hops(&route).collect();
        request(Rtm::Delroute, NlmF::empty(), with_hops(&route, &all)?)?;
    }
    Ok(())
}

fn configured() -> io::Result<Vec<Rtmsg>> {
    let query = RtmsgBuilder::default()
        .rtm_family(RtAddrFamily::Unspecified)
        .rtm_dst_len(0)
        .rtm_src_len(0)
        .rtm_tos(0)
        .rtm_table(RtTable::Unspec)
        .rtm_protocol(Rtprot::Unspec)
        .rtm_scope(RtScope::Universe)
        .rtm_type(Rtn::Unspec)
        .build()
        .map_err(io::Error::other)?;
    let mut routes = request(Rtm::Getroute, NlmF::DUMP, query)?;
    routes.retain(|one| *one.rtm_type() == Rtn::Unicast && *one.rtm_protocol() != Rtprot::Kernel);
    Ok(routes)
}

/// A route that uses such an object need not name the interface.
fn has_next_hop_object(index: u32) -> io::Result<bool> {
    let mut query = vec![0; NHMSG_BYTES];
    query.extend(encode(&attribute(Rta::from(NHA_OIF), &index.to_ne_bytes())?)?);
    match exchange(&NlSocket::new(NlFamily::Route)?, RTM_GETNEXTHOP, NlmF::DUMP, query) {
        // Kernels before 5.3 have none.
        Err(error) if error.raw_os_error() == Some(libc::EOPNOTSUPP) => Ok(false),
        outcome => outcome.map(|objects| !objects.is_empty()),
    }
}

/// A `struct rtnexthop` with its attributes.
struct Hop<'a>(&'a [u8]);

impl Hop<'_> {
    fn index(&self) -> u32 {
        u32::from_ne_bytes([self.0[4], self.0[5], self.0[6], self.0[7]])
    }

    /// The kernel refuses the flags with which it reports a hop's state.
    fn to_request(&self) -> Vec<u8> {
        let mut bytes = self.0.to_vec();
        bytes[2] &= RTNH_F_ONLINK;
        bytes
    }
}

/// The next hops of a route that has several.
fn hops(route: &Rtmsg) -> impl Iterator<Item = Hop<'_>> {
    let list = route.rtattrs().iter().find(|one| *one.rta_type() == Rta::Multipath);
    let mut rest: &[u8] = list.map_or(&[], |list| list.rta_payload().as_ref());
    iter::from_fn(move || {
        let length = usize::from(u16::from_ne_bytes(*rest.first_chunk()?));
        rest.split_off(..length.next_multiple_of(4)).filter(|_| length >= RTNEXTHOP_BYTES).map(Hop)
    })
}

fn with_hops(route: &Rtmsg, hops: &[Hop<'_>]) -> io::Result<Rtmsg> {
    let list: Vec<_> = hops.iter().flat_map(Hop::to_request).collect();
    let kept = route.rtattrs().iter().filter(|one| *one.rta_type() != Rta::Multipath).cloned();
    RtmsgBuilder::default()
        .rtm_family(*route.rtm_family())
        .rtm_dst_len(*route.rtm_dst_len())
        .rtm_src_len(*route.rtm_src_len())
        .rtm_tos(*route.rtm_tos())
        .rtm_table(*route.rtm_table())
        .rtm_protocol(*route.rtm_protocol())
        .rtm_scope(*route.rtm_scope())
        .rtm_type(*route.rtm_type())
        .rtattrs(kept.chain([attribute(Rta::Multipath, &list)?]).collect())
        .build()
        .map_err(io::Error::other)
}
