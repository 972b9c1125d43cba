//! The ICMP errors by which a router says that a packet was too big. smoltcp ignores them.

use std::net::{IpAddr, SocketAddr};

use smoltcp::wire::{
    IPV4_HEADER_LEN, IPV6_HEADER_LEN, IPV6_MIN_MTU, Icmpv4DstUnreachable, Icmpv4Message,
    Icmpv4Packet, Icmpv6Message, Icmpv6Packet, IpProtocol, Ipv4Packet, Ipv6Packet,
};

/// Linux believes in no narrower IPv4 path either.
const IPV4_MIN_PATH_MTU: usize = 552;

/// The MTU that `packet` reports, if it is such an error about a datagram from `own`.
pub(super) fn reported_mtu(packet: &[u8], own: SocketAddr) -> Option<usize> {
    let (mtu, source, udp) = match own {
        SocketAddr::V4(_) => fragmentation_needed(packet)?,
        SocketAddr::V6(_) => packet_too_big(packet)?,
    };
    (source == own.ip() && udp.starts_with(&own.port().to_be_bytes())).then_some(mtu)
}

/// The MTU, and the quoted packet's source and UDP header.
type Report<'a> = (usize, IpAddr, &'a [u8]);

fn fragmentation_needed(packet: &[u8]) -> Option<Report<'_>> {
    let ip = Ipv4Packet::new_checked(packet).ok()?;
    let message =
        (ip.version() == 4 && ip.next_header() == IpProtocol::Icmp).then(|| ip.payload())?;
    let icmp = Icmpv4Packet::new_checked(message).ok().filter(|icmp| {
        icmp.msg_type() == Icmpv4Message::DstUnreachable
            && icmp.msg_code() == u8::from(Icmpv4DstUnreachable::FragRequired)
            && icmp.verify_checksum()
    })?;
    let (header, udp) = icmp.data().split_at_checked(IPV4_HEADER_LEN)?;
    // RFC 1191 puts the MTU where an echo has its sequence number.
    let mtu = usize::from(icmp.echo_seq_no()).max(IPV4_MIN_PATH_MTU);
    Some((mtu, Ipv4Packet::new_unchecked(header).src_addr().into(), udp))
}

fn packet_too_big(packet: &[u8]) -> Option<Report<'_>> {
    let ip = Ipv6Packet::new_checked(packet).ok()?;
    let message =
        (ip.version() == 6 && ip.next_header() == IpProtocol::Icmpv6).then(|| ip.payload())?;
    let icmp = Icmpv6Packet::new_checked(message).ok().filter(|icmp| {
        icmp.msg_type() == Icmpv6Message::PktTooBig
            && icmp.verify_checksum(&ip.src_addr(), &ip.dst_addr())
    })?;
    let (header, udp) = icmp.payload().split_at_checked(IPV6_HEADER_LEN)?;
    let mtu = (icmp.pkt_too_big_mtu() as usize).max(IPV6_MIN_MTU);
    Some((mtu, Ipv6Packet::new_unchecked(header).src_addr().into(), udp))
}
