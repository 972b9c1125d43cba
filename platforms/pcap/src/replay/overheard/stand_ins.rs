//! Makes up the inputs that the real node must have had, and that the capture lacks.

// A build with no protocol has no reply to make.
#![cfg_attr(not(any(feature = "aodv", feature = "dos")), allow(unused))]

use std::net::IpAddr;

use hopwise_stack::BootId;
use hopwise_stack::wire::{Body, Data, Frame, Messages, Sequence, Unicast, plain};
use smoltcp::phy::ChecksumCapabilities;
use smoltcp::wire::{IpProtocol, IpRepr, Ipv4Packet};

use super::rewrite::padded;
use super::subject::Subject;
use crate::Ip;
use crate::survey::Who;

/// What both protocols give a route that is in use.
const LIFETIME_MS: u16 = 10_000;

/// An empty packet, which is enough to start a search.
pub(super) fn packet(subject: &Subject, destination: IpAddr) -> Option<Vec<u8>> {
    let source = subject.address_like(destination)?;
    let header = IpRepr::new(source.into(), destination.into(), IpProtocol::Ipv6NoNxt, 0, 64);
    let mut bytes = vec![0; header.buffer_len()];
    header.emit(&mut bytes[..], &ChecksumCapabilities::default());
    Some(bytes)
}

/// A broadcast by which `neighbour`, called `name`, offers a route. Any real offer is fresher.
pub(super) fn offer(
    subject: &Subject,
    (neighbour, name): (Who, IpAddr),
    destination: IpAddr,
) -> Option<Vec<u8>> {
    let protocol = subject.member.protocol()?;
    let message = reply(protocol, destination, (name != destination).into())?;
    let body = Body::Control { name, messages: Messages::parse(&message).ok()? };
    let mut bytes = Vec::new();
    match neighbour {
        Who::Boot(sender) => frame(protocol, sender, body).emit(&mut bytes),
        Who::Station(_) if name.is_ipv4() => plain::emit(&body, None, &mut bytes),
        Who::Station(_) => return None,
    }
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
    Frame { unicast, ..frame(subject.member.protocol()?, sender, body) }.emit(&mut bytes);
    Some(bytes)
}

fn frame(protocol: u8, sender: BootId, body: Body<'_>) -> Frame<'_> {
    Frame { protocol, sender, unicast: None, body }
}

fn reply(protocol: u8, destination: IpAddr, hops: u8) -> Option<Vec<u8>> {
    match protocol {
        #[cfg(feature = "dos")]
        crate::survey::DOS => {
            use hopwise_stack::wire::dos::{Cost, Label, Reply};
            const HOP_COST: u16 = 16;
            let label = Label(Label::DESTINATION.0 + u128::from(hops));
            let (cost, lifetime_ms) = (Cost(HOP_COST * u16::from(hops)), LIFETIME_MS);
            Some(Reply { destination, label, hops, cost, lifetime_ms, holder: None }.to_message())
        }
        #[cfg(feature = "aodv")]
        crate::survey::AODV => {
            let reply = hopwise_stack::wire::aodv::Reply {
                wants_ack: false,
                hops,
                destination,
                sequence: Default::default(),
                origin: destination,
                lifetime_ms: LIFETIME_MS.into(),
            };
            Some(reply.to_message(1))
        }
        _ => None,
    }
}
