//! Headers that let other tools show what the stack only knew as a payload and two addresses.
//!
//! Every packet is made an Ethernet frame, since tcpdump reads only files of one link type.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use hopwise_stack::LinkAddress;
use smoltcp::phy::ChecksumCapabilities;
use smoltcp::wire::{EthernetProtocol, IpProtocol, IpRepr, UDP_HEADER_LEN, UdpPacket, UdpRepr};

/// Stands in where there is no MAC address.
pub(super) const NOBODY: LinkAddress = LinkAddress::Mac([0; 6]);
const MAX_DATAGRAM_BYTES: usize = 65_507;

/// Appends a whole frame. Between sockets, that holds a UDP datagram.
pub(super) fn wrap(stations: [LinkAddress; 2], ethertype: u16, payload: &[u8], out: &mut Vec<u8>) {
    let [from, to] = stations;
    out.extend([to, from].into_iter().flat_map(|station| station.mac().unwrap_or_default()));
    match from.socket().filter(|_| payload.len() <= MAX_DATAGRAM_BYTES) {
        Some(from) => {
            let everyone = SocketAddr::new(broadcast_like(from.ip()), from.port());
            wrap_datagram(from, to.socket().unwrap_or(everyone), payload, out);
        }
        None => {
            out.extend(ethertype.to_be_bytes());
            out.extend_from_slice(payload);
        }
    }
}

/// For a host's packet, or a frame of a plain-IP link.
pub(super) fn ethertype_of_ip(payload: &[u8]) -> u16 {
    u16::from(match payload.first().map(|byte| byte >> 4) {
        Some(0) => EthernetProtocol::Arp,
        Some(6) => EthernetProtocol::Ipv6,
        _ => EthernetProtocol::Ipv4,
    })
}

fn broadcast_like(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => Ipv4Addr::BROADCAST.into(),
        IpAddr::V6(_) => Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 1).into(),
    }
}

fn wrap_datagram(from: SocketAddr, to: SocketAddr, payload: &[u8], out: &mut Vec<u8>) {
    // A socket that listens on IPv6 has IPv4 peers too.
    let widen = |address| match address {
        IpAddr::V4(ip) if from.is_ipv4() != to.is_ipv4() => ip.to_ipv6_mapped().into(),
        other => other,
    };
    let (source, destination) = (widen(from.ip()), widen(to.ip()));
    let ethertype = if source.is_ipv4() { EthernetProtocol::Ipv4 } else { EthernetProtocol::Ipv6 };
    out.extend(u16::from(ethertype).to_be_bytes());

    let (source, destination) = (source.into(), destination.into());
    let ip = IpRepr::new(source, destination, IpProtocol::Udp, UDP_HEADER_LEN + payload.len(), 64);
    let (start, checksums) = (out.len(), ChecksumCapabilities::default());
    out.resize(start + ip.buffer_len(), 0);
    ip.emit(&mut out[start..], &checksums);
    UdpRepr { src_port: from.port(), dst_port: to.port() }.emit(
        &mut UdpPacket::new_unchecked(&mut out[start + ip.header_len()..]),
        &source,
        &destination,
        payload.len(),
        |room| room.copy_from_slice(payload),
        &checksums,
    );
}
