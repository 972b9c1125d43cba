//! Makes up the inputs that the real node must have had, and that the capture lacks.

use std::net::IpAddr;

use hopwise_stack::BootId;
use hopwise_stack::wire::{Body, Data, Frame, Sequence, Unicast};
use smoltcp::phy::ChecksumCapabilities;
use smoltcp::wire::{IpProtocol, IpRepr, Ipv4Packet};

use super::rewrite::padded;
use super::subject::Subject;
use crate::Ip;

/// An empty packet, which is enough to start a search.
pub(super) fn packet(subject: &Subject, destination: IpAddr) -> Option<Vec<u8>> {
    let source = subject.address_like(destination)?;
    let header = IpRepr::new(source.into(), destination.into(), IpProtocol::Ipv6NoNxt, 0, 64);
    let mut bytes = vec![0; header.buffer_len()];
    header.emit(&mut bytes[..], &ChecksumCapabilities::default());
    Some(bytes)
}

/// The frame that must have brought a packet which the real node relays, from one run to another.
pub(super) fn arrival(
    subject: &Subject,
    (sender, receiver): (BootId, BootId),
    sequence: Sequence,
    data: Option<Data<'_>>,
    ip: &Ip<'_>,
) -> Option<Vec<u8>> {
    let mut packet = padded(ip);
    let Some(data) = data else {
        let mut header = Ipv4Packet::new_checked(&mut packet[..]).ok()?;
        header.set_hop_limit(ip.hop_limit.saturating_add(1));
        header.fill_checksum();
        return Some(packet);
    };
    let hop_limit = data.hop_limit.saturating_add(1);
    let body = Body::Data(Data { hop_limit, fragment: None, payload: &packet, ..data });
    let unicast =
        Some(Unicast { receiver, sequence: Some(sequence), ack_request: None, ack: None });
    let mut bytes = Vec::new();
    Frame { unicast, protocol: subject.member.protocol()?, sender, body }.emit(&mut bytes);
    Some(bytes)
}
