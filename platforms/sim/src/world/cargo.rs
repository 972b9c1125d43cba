//! What a frame carries, in either framing.

use hopwise_stack::wire::plain::Plain;
use hopwise_stack::wire::{Body, Frame};

use crate::datagram;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cargo {
    Control,
    /// A packet of a CBR flow, with its serial number.
    Datagram(u32),
    /// TCP, or an ICMP error.
    OtherPacket,
}

impl Cargo {
    pub(super) fn of(frame: &[u8]) -> Self {
        let packet = match Frame::parse(frame) {
            Ok(Frame { body: Body::Data(data), .. }) => data.payload,
            Ok(_) => return Self::Control,
            Err(_) => match Plain::parse(frame) {
                Some(Plain::Data { packet, .. }) => packet,
                _ => return Self::Control,
            },
        };
        datagram::unchecked_serial(packet).map_or(Self::OtherPacket, Self::Datagram)
    }

    pub(super) fn serial(self) -> Option<u32> {
        match self {
            Self::Datagram(serial) => Some(serial),
            Self::Control | Self::OtherPacket => None,
        }
    }
}
