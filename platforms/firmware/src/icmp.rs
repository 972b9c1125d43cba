//! The ICMP errors that a router owes. They quote a packet byte for byte, as smoltcp's do not.

use alloc::vec;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use smoltcp::phy::ChecksumCapabilities;
use smoltcp::wire::{
    IPV4_HEADER_LEN, IPV4_MIN_MTU, IPV6_HEADER_LEN, IPV6_MIN_MTU, Icmpv4DstUnreachable,
    Icmpv4Message, Icmpv4Packet, Icmpv6DstUnreachable, Icmpv6Message, Icmpv6Packet, IpProtocol,
    Ipv4Packet, Ipv4Repr, Ipv6Packet, Ipv6Repr,
};

const ICMP_HEADER_LEN: usize = 8;
const HOP_LIMIT: u8 = 64;

#[derive(Clone, Copy)]
pub(crate) enum Problem {
    TimeExceeded,
    /// A LAN host does not answer.
    Unreachable,
}

/// The error that answers `packet`, from an address of its family, unless the RFCs forbid one.
pub(crate) fn error(problem: Problem, from: IpAddr, packet: &[u8]) -> Option<Vec<u8>> {
    match from {
        IpAddr::V4(from) => error_v4(problem, from, packet),
        IpAddr::V6(from) => error_v6(problem, from, packet),
    }
}

fn error_v4(problem: Problem, src_addr: Ipv4Addr, bytes: &[u8]) -> Option<Vec<u8>> {
    use Icmpv4Message::{DstUnreachable, ParamProblem, Redirect, TimeExceeded};
    let packet = Ipv4Packet::new_checked(bytes).ok()?;
    let is_error = packet.next_header() == IpProtocol::Icmp
        && packet.payload().first().is_none_or(|&kind| {
            matches!(kind.into(), DstUnreachable | Redirect | TimeExceeded | ParamProblem)
        });
    if is_error || packet.frag_offset() != 0 {
        return None;
    }

    let mut reply = with_quote(bytes, IPV4_HEADER_LEN, IPV4_MIN_MTU);
    let (dst_addr, payload_len) = (packet.src_addr(), reply.len() - IPV4_HEADER_LEN);
    let mut ip = Ipv4Packet::new_unchecked(&mut reply[..]);
    Ipv4Repr {
        src_addr,
        dst_addr,
        next_header: IpProtocol::Icmp,
        payload_len,
        hop_limit: HOP_LIMIT,
    }
    .emit(&mut ip, &ChecksumCapabilities::default());
    let mut icmp = Icmpv4Packet::new_unchecked(ip.payload_mut());
    match problem {
        Problem::TimeExceeded => icmp.set_msg_type(TimeExceeded),
        Problem::Unreachable => {
            icmp.set_msg_type(DstUnreachable);
            icmp.set_msg_code(Icmpv4DstUnreachable::HostUnreachable.into());
        }
    }
    icmp.fill_checksum();
    Some(reply)
}

fn error_v6(problem: Problem, src_addr: Ipv6Addr, bytes: &[u8]) -> Option<Vec<u8>> {
    let (packet, next_header) = (Ipv6Packet::new_checked(bytes).ok()?, IpProtocol::Icmpv6);
    if packet.next_header() == next_header
        && packet.payload().first().is_none_or(|&kind| Icmpv6Message::from(kind).is_error())
    {
        return None;
    }

    let mut reply = with_quote(bytes, IPV6_HEADER_LEN, IPV6_MIN_MTU);
    let (dst_addr, payload_len) = (packet.src_addr(), reply.len() - IPV6_HEADER_LEN);
    let mut ip = Ipv6Packet::new_unchecked(&mut reply[..]);
    Ipv6Repr { src_addr, dst_addr, next_header, payload_len, hop_limit: HOP_LIMIT }.emit(&mut ip);
    let mut icmp = Icmpv6Packet::new_unchecked(ip.payload_mut());
    match problem {
        Problem::TimeExceeded => icmp.set_msg_type(Icmpv6Message::TimeExceeded),
        Problem::Unreachable => {
            icmp.set_msg_type(Icmpv6Message::DstUnreachable);
            icmp.set_msg_code(Icmpv6DstUnreachable::AddrUnreachable.into());
        }
    }
    icmp.fill_checksum(&src_addr, &dst_addr);
    Some(reply)
}

/// Blank IP and ICMP headers, then as much of `packet` as fits in `limit` bytes.
fn with_quote(packet: &[u8], ip_header_len: usize, limit: usize) -> Vec<u8> {
    let headers = ip_header_len + ICMP_HEADER_LEN;
    let mut reply = vec![0; limit.min(headers + packet.len())];
    let quote = &mut reply[headers..];
    quote.copy_from_slice(&packet[..quote.len()]);
    reply
}
