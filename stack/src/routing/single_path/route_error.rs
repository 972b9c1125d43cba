//! The route error of DIR and of the source-sequenced protocols.

use alloc::vec::Vec;
use core::net::IpAddr;

use crate::BootId;
use crate::wire::{Message, MessageKind, Reader, WireError, put_address, put_counted};

const HAS_BROKEN_LINK: u8 = 0x01;

/// Withdraws the sender as the next hop to some destinations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RouteError {
    /// The node that found the break, and the neighbour that it lost.
    pub broken_link: Option<[BootId; 2]>,
    pub destinations: Vec<IpAddr>,
}

impl RouteError {
    /// As many as fit in the smallest frame, in either family.
    pub const MAX_DESTINATIONS: usize = 25;

    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(value);
        let flags = reader.u8()?;
        Ok(Self {
            broken_link: reader
                .optional(flags & HAS_BROKEN_LINK != 0, |ends| Ok([ends.boot()?, ends.boot()?]))?,
            destinations: reader.counted(Self::MAX_DESTINATIONS, Reader::address)?,
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Error, |out| {
            out.push(self.broken_link.map_or(0, |_| HAS_BROKEN_LINK));
            out.extend(self.broken_link.iter().flatten().flat_map(|end| end.0.to_be_bytes()));
            put_counted(out, &self.destinations, put_address);
        })
    }
}
