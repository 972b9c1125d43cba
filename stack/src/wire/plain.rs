//! RFC 3561's own framing, for talking to other implementations: data is a bare IPv4 packet, and a
//! control message is a UDP datagram.

use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr};

use smoltcp::phy::ChecksumCapabilities;
use smoltcp::wire::{
    ArpOperation, ArpPacket, ArpRepr, EthernetAddress, IPV4_HEADER_LEN, IpProtocol, Ipv4Packet,
    Ipv4Repr, UDP_HEADER_LEN, UdpPacket, UdpRepr,
};

use super::{Body, Message, MessageKind};

pub const PORT: u16 = 654;
const IPV4: u8 = 4;

/// What a frame on a plain-IP link holds.
pub enum Plain<'a> {
    /// A control message, rewritten as a mesh frame would carry it.
    Control {
        from: Ipv4Addr,
        message: Vec<u8>,
    },
    Data {
        hop_limit: u8,
        packet: &'a [u8],
    },
    WhoHas(WhoHas),
    /// An ARP reply, or a type of message that we do not know.
    Other,
}

/// An ARP request. This node never asks: it learns link addresses from the frames that it hears.
#[derive(Clone, Copy, Debug, Hash, serde::Serialize, serde::Deserialize)]
pub struct WhoHas {
    pub wanted: Ipv4Addr,
    pub asker: Ipv4Addr,
    pub asker_mac: [u8; 6],
}

impl<'a> Plain<'a> {
    /// Reads a frame as an onlooker would.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        Self::parse_as(bytes, |_| true)
    }

    /// Reads a frame as a node would: a datagram for another node is data, whatever its port.
    /// Checksums are not verified, since a virtual link may leave them unfinished.
    pub(crate) fn parse_as(bytes: &'a [u8], is_addressee: impl Fn(IpAddr) -> bool) -> Option<Self> {
        if bytes.first()? >> 4 != IPV4 {
            return parse_arp(bytes);
        }
        let ip = Ipv4Packet::new_checked(bytes).ok()?;
        let is_udp = ip.next_header() == IpProtocol::Udp && ip.frag_offset() == 0;
        let udp = UdpPacket::new_checked(ip.payload())
            .ok()
            .filter(|udp| is_udp && udp.dst_port() == PORT && is_addressee(ip.dst_addr().into()));
        let Some(udp) = udp else {
            return Some(Self::Data {
                hop_limit: ip.hop_limit(),
                packet: &bytes[..ip.total_len().into()],
            });
        };
        let kind = match udp.payload().first()? {
            1 => MessageKind::Request,
            2 => MessageKind::Reply,
            3 => MessageKind::Error,
            _ => return Some(Self::Other),
        };
        let message = Message::build(kind, |out| {
            out.extend([ip.hop_limit(), IPV4]);
            out.extend_from_slice(udp.payload());
        });
        Some(Self::Control { from: ip.src_addr(), message })
    }
}

fn parse_arp(bytes: &[u8]) -> Option<Plain<'static>> {
    Some(match ArpRepr::parse(&ArpPacket::new_checked(bytes).ok()?).ok()? {
        ArpRepr::EthernetIpv4 {
            operation: ArpOperation::Request,
            source_hardware_addr,
            source_protocol_addr: asker,
            target_protocol_addr: wanted,
            ..
        } => Plain::WhoHas(WhoHas { wanted, asker, asker_mac: source_hardware_addr.0 }),
        _ => Plain::Other,
    })
}

impl WhoHas {
    /// Appends the ARP reply that gives `mac`.
    pub fn emit_answer(&self, mac: [u8; 6], out: &mut Vec<u8>) {
        let answer = ArpRepr::EthernetIpv4 {
            operation: ArpOperation::Reply,
            source_hardware_addr: EthernetAddress(mac),
            source_protocol_addr: self.wanted,
            target_hardware_addr: EthernetAddress(self.asker_mac),
            target_protocol_addr: self.asker,
        };
        answer.emit(&mut ArpPacket::new_unchecked(grow(out, answer.buffer_len())));
    }
}

/// Appends what a mesh frame would have carried: a whole packet, or one message for the neighbour
/// called `to`, or for all.
pub fn emit(body: &Body<'_>, to: Option<IpAddr>, out: &mut Vec<u8>) {
    match *body {
        Body::Data(data) => {
            let packet = grow(out, data.payload.len());
            packet.copy_from_slice(data.payload);
            let mut ip = Ipv4Packet::new_unchecked(packet);
            ip.set_hop_limit(ip.hop_limit().min(data.hop_limit));
            ip.fill_checksum();
        }
        Body::Control { name: IpAddr::V4(from), messages } => {
            let to = if let Some(IpAddr::V4(to)) = to { to } else { Ipv4Addr::BROADCAST };
            if let Some([hop_limit, _family, message @ ..]) =
                messages.iter().next().map(|first| first.value)
            {
                emit_datagram(from, to, *hop_limit, message, out);
            }
        }
        Body::Control { .. } | Body::Empty => {
            unreachable!("a plain-IP node is IPv4, and never acknowledges")
        }
    }
}

fn emit_datagram(from: Ipv4Addr, to: Ipv4Addr, hop_limit: u8, message: &[u8], out: &mut Vec<u8>) {
    let checksums = ChecksumCapabilities::default();
    let payload_len = UDP_HEADER_LEN + message.len();
    let packet = grow(out, IPV4_HEADER_LEN + payload_len);
    let header = Ipv4Repr {
        src_addr: from,
        dst_addr: to,
        next_header: IpProtocol::Udp,
        payload_len,
        hop_limit,
    };
    header.emit(&mut Ipv4Packet::new_unchecked(&mut *packet), &checksums);
    UdpRepr { src_port: PORT, dst_port: PORT }.emit(
        &mut UdpPacket::new_unchecked(&mut packet[IPV4_HEADER_LEN..]),
        &from.into(),
        &to.into(),
        message.len(),
        |payload| payload.copy_from_slice(message),
        &checksums,
    );
}

fn grow(out: &mut Vec<u8>, bytes: usize) -> &mut [u8] {
    let start = out.len();
    out.resize(start + bytes, 0);
    &mut out[start..]
}
