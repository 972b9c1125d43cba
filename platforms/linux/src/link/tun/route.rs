//! The route by which the kernel reaches the node behind a TUN device that the node created.

use std::io;
use std::net::IpAddr;

use neli::consts::nl::NlmF;
use neli::consts::rtnl::{RtAddrFamily, RtScope, RtTable, Rta, Rtm, Rtn, Rtprot};
use neli::consts::socket::NlFamily;
use neli::rtnl::{RtattrBuilder, RtmsgBuilder};
use neli::socket::NlSocket;
use nix::libc;

use crate::os::netlink::{encode, exchange};

/// Worse than `ip route`'s default, so that an operator can add a route of their own beside it.
const METRIC: u32 = 4096;

/// Does nothing if the route is there, or if the device has left for another namespace.
pub(super) fn add(address: IpAddr, index: u32) -> io::Result<()> {
    let (family, bits, octets) = match address {
        IpAddr::V4(ip) => (RtAddrFamily::Inet, 32, ip.octets().to_vec()),
        IpAddr::V6(ip) => (RtAddrFamily::Inet6, 128, ip.octets().to_vec()),
    };
    let attributes = [
        (Rta::Dst, &octets[..]),
        (Rta::Oif, &index.to_ne_bytes()),
        (Rta::Priority, &METRIC.to_ne_bytes()),
    ]
    .map(|(kind, value)| RtattrBuilder::default().rta_type(kind).rta_payload(value).build());
    let route = RtmsgBuilder::default()
        .rtm_family(family)
        .rtm_dst_len(bits)
        .rtm_src_len(0)
        .rtm_tos(0)
        .rtm_table(RtTable::Main)
        .rtm_protocol(Rtprot::Static)
        .rtm_scope(RtScope::Link)
        .rtm_type(Rtn::Unicast)
        .rtattrs(attributes.into_iter().collect::<Result<_, _>>().map_err(io::Error::other)?)
        .build()
        .map_err(io::Error::other)?;
    let (socket, flags) = (NlSocket::new(NlFamily::Route)?, NlmF::CREATE | NlmF::EXCL);
    match exchange(&socket, Rtm::Newroute.into(), flags, encode(&route)?) {
        Err(why) if matches!(why.raw_os_error(), Some(libc::EEXIST | libc::ENODEV)) => Ok(()),
        outcome => outcome.map(drop),
    }
}
