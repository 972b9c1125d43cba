//! Knows a packet again in the frames that carry it.

use std::net::IpAddr;

use hopwise_stack::tape::{Mark, Whereabouts};
use hopwise_stack::wire::{Body, Frame, Sealed};
use hopwise_stack::{Key, PacketId};
use smoltcp::wire::{IPV4_HEADER_LEN, IpProtocol, Ipv4Packet, Ipv6Packet};

/// What tells a packet in a frame.
pub(in crate::replay) struct Sighting {
    pub(in crate::replay) mark: Mark,
    id: PacketId,
    ip: Vec<u8>,
}

impl Sighting {
    pub(in crate::replay) fn of(packet: Whereabouts<'_>) -> Self {
        Self { mark: packet.mark, id: packet.id, ip: packet.ip.to_vec() }
    }

    /// Whether a frame's payload carries this packet, or a part of it.
    pub(in crate::replay) fn is_in(&self, payload: &[u8], keys: &[Key]) -> bool {
        let mut contents = Vec::new();
        let frame = match Sealed::parse(payload).map(|sealed| sealed.open(keys, &mut contents)) {
            Ok(Ok(())) => Frame::parse_contents(&contents),
            _ => Frame::parse(payload),
        };
        match frame.map(|frame| frame.body) {
            Ok(Body::Data(data)) => {
                let offset = data.fragment.map_or(0, |fragment| fragment.offset.into());
                let part = self.ip.get(offset..).unwrap_or_default();
                // A trace is rewritten as it leaves.
                data.id == self.id && (part.starts_with(data.payload) || header(&self.ip).is_none())
            }
            Ok(_) => false,
            // Plain IP changes the hop limit and the checksum.
            Err(_) => payload.len() >= IPV4_HEADER_LEN && self.ip.get(12..) == payload.get(12..),
        }
    }
}

/// A packet's protocol, source and destination.
pub(super) fn header(ip: &[u8]) -> Option<(IpProtocol, IpAddr, IpAddr)> {
    match ip.first()? >> 4 {
        4 => Ipv4Packet::new_checked(ip)
            .map(|ip| (ip.next_header(), ip.src_addr().into(), ip.dst_addr().into())),
        6 => Ipv6Packet::new_checked(ip)
            .map(|ip| (ip.next_header(), ip.src_addr().into(), ip.dst_addr().into())),
        _ => return None,
    }
    .ok()
}
