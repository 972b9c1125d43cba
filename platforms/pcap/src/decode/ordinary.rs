//! A few words on what is not the mesh's own: IP, ARP, and the records in a node's capture.

use std::net::{IpAddr, SocketAddr};

use hopwise_stack::LinkAddress;
use smoltcp::wire::{ArpOperation, ArpPacket, ArpRepr, IpProtocol, TCP_HEADER_LEN, TcpPacket};

use super::summary::{Kind, Summary};
use super::text::Hex;
use super::wireless;
use crate::record::{self, RECORD_ETHERTYPE};
use crate::{Ip, Layers};

const ARP: u16 = 0x0806;
const EAPOL: u16 = 0x888e;
const LLDP: u16 = 0x88cc;

pub(super) fn frame(out: &mut Summary, layers: &Layers<'_>) {
    match (&layers.ip, layers.ethertype, &layers.wifi) {
        (Some(ip), ..) => packet(out, ip),
        (_, Some(ethertype), _) => other_protocol(out, ethertype, layers.payload),
        (.., Some(wifi)) => wireless::frame(out, wifi),
        _ => _ = out.say("no EtherType"),
    }
}

fn other_protocol(out: &mut Summary, ethertype: u16, payload: &[u8]) {
    match (ethertype, payload) {
        (ARP, _) => arp(out.say("arp"), payload),
        (EAPOL, _) => out.say("eapol"),
        (LLDP, _) => out.say("lldp"),
        (RECORD_ETHERTYPE, &[record::VERSION, kind @ 1..=3, ..]) => {
            let name = ["start", "state", "calls"][usize::from(kind - 1)];
            out.classify(Kind::Record).field("hopwise record: ", "record", name)
        }
        _ => out.say("EtherType 0x").say(Hex(ethertype.to_be_bytes())),
    };
}

fn arp<'a>(out: &'a mut Summary, payload: &[u8]) -> &'a mut Summary {
    let Ok(ArpRepr::EthernetIpv4 {
        operation,
        source_hardware_addr: mac,
        source_protocol_addr: source,
        target_protocol_addr: target,
        ..
    }) = ArpPacket::new_checked(payload).and_then(|packet| ArpRepr::parse(&packet))
    else {
        return out;
    };
    let (source, target) = (IpAddr::from(source), IpAddr::from(target));
    match operation {
        ArpOperation::Request => out.say(" ").say(source).say(" asks for ").say(target),
        ArpOperation::Reply => {
            out.say(" ").say(source).say(" is at ").say(LinkAddress::from(mac.0))
        }
        ArpOperation::Unknown(_) => out,
    }
}

pub(super) fn packet(out: &mut Summary, ip: &Ip<'_>) {
    if let Some(udp) = ip.udp() {
        out.say("udp ").say(udp.source).say(" > ").say(udp.destination);
        out.say(", length ").say(udp.length);
    } else if let (IpProtocol::Tcp, Some(header)) = (ip.protocol, ip.transport().first_chunk()) {
        tcp(out, ip, header);
    } else {
        match protocol_name(ip.protocol.into()) {
            Some(name) => out.say(name),
            None => out.say("ip protocol ").say(u8::from(ip.protocol)),
        };
        out.say(" ").say(ip.source).say(" > ").say(ip.destination);
        icmp(out, ip);
    }
    if let Some(offset) = ip.fragment_offset {
        out.say(", IP fragment at ").say(offset);
    }
}

fn tcp(out: &mut Summary, ip: &Ip<'_>, header: &[u8; TCP_HEADER_LEN]) {
    let tcp = TcpPacket::new_unchecked(header);
    out.say("tcp ").say(SocketAddr::new(ip.source, tcp.src_port()));
    out.say(" > ").say(SocketAddr::new(ip.destination, tcp.dst_port()));
    for (is_set, name) in [(tcp.syn(), " syn"), (tcp.fin(), " fin"), (tcp.rst(), " rst")] {
        if is_set {
            out.say(name);
        }
    }
    out.say(", seq ").say(tcp.seq_number().0.cast_unsigned());
    if tcp.ack() {
        out.say(", ack ").say(tcp.ack_number().0.cast_unsigned());
    }
    let headers = ip.bytes.len() - ip.payload.len() + usize::from(tcp.header_len());
    out.say(", length ").say(ip.length.saturating_sub(headers));
}

fn icmp(out: &mut Summary, ip: &Ip<'_>) {
    use IpProtocol::{Icmp, Icmpv6};

    let Some(&[kind, code, .., high, low]) = ip.transport().first_chunk::<8>() else { return };
    let sequence = u16::from_be_bytes([high, low]);
    match (ip.protocol, kind) {
        (Icmp, 8) | (Icmpv6, 128) => out.say(", echo request ").say(sequence),
        (Icmp, 0) | (Icmpv6, 129) => out.say(", echo reply ").say(sequence),
        (Icmp, 3) | (Icmpv6, 1) => out.say(", unreachable, code ").say(code),
        (Icmp, 11) | (Icmpv6, 3) => out.say(", time exceeded"),
        (Icmpv6, 2) => out.say(", packet too big"),
        (Icmpv6, 133..=137) => out.say(", neighbour discovery"),
        (Icmp | Icmpv6, _) => out.say(", type ").say(kind),
        _ => out,
    };
}

fn protocol_name(number: u8) -> Option<&'static str> {
    Some(match number {
        1 => "icmp",
        2 => "igmp",
        6 => "tcp",
        17 => "udp",
        47 => "gre",
        50 => "esp",
        58 => "icmpv6",
        89 => "ospf",
        132 => "sctp",
        _ => return None,
    })
}
