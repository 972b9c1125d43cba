//! RFC 3561's messages (its section 5).
//!
//! In a mesh frame, a value starts with what the IP header would have said: the hop limit and the
//! address family. IPv6 messages have the same layout, with longer addresses.

use alloc::vec::Vec;
use core::net::IpAddr;

pub use super::sequence::SequenceNumber;
pub use crate::routing::request_cache::RequestId;
use crate::wire::{Forecast, Message, MessageKind, Reader, WireError, family, put_octets};

const GRATUITOUS: u8 = 0x20;
const DESTINATION_ONLY: u8 = 0x10;
const UNKNOWN_SEQUENCE: u8 = 0x08;
const ACKNOWLEDGE: u8 = 0x40;
const NO_DELETE: u8 = 0x80;

/// RREQ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub hop_limit: u8,
    /// Asks a relay that answers to give the destination a route back.
    pub gratuitous: bool,
    pub destination_only: bool,
    pub hops: u8,
    pub id: RequestId,
    pub origin_sequence: SequenceNumber,
    pub destination: IpAddr,
    /// The oldest that will do, if any is known.
    pub destination_sequence: Option<SequenceNumber>,
}

/// RREP. Broadcast, it is a hello.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    pub wants_ack: bool,
    pub hops: u8,
    pub destination: IpAddr,
    pub sequence: SequenceNumber,
    pub origin: IpAddr,
    pub lifetime_ms: u32,
}

/// RERR.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RouteError {
    /// Says that the routes were repaired, and only got longer.
    pub no_delete: bool,
    /// At least one, and all of one family.
    pub unreachable: Vec<(IpAddr, SequenceNumber)>,
}

/// What all three messages start with. `count` is of hops, or in an error, of destinations.
struct Head {
    hop_limit: u8,
    family: u8,
    flags: u8,
    count: u8,
}

impl Head {
    fn parse(reader: &mut Reader<'_>) -> Result<Self, WireError> {
        let [hop_limit, family, _type, flags, _reserved, count] = reader.array()?;
        Ok(Self { hop_limit, family, flags, count })
    }

    fn build(self, kind: MessageKind, write_rest: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        Message::build(kind, |out| {
            // The RFC numbers these three as mesh frames do.
            out.extend([self.hop_limit, self.family, kind as u8 + 1, self.flags, 0, self.count]);
            write_rest(out);
        })
    }
}

fn flag(bit: u8, is_set: bool) -> u8 {
    if is_set { bit } else { 0 }
}

fn read_entry(reader: &mut Reader<'_>, family: u8) -> Result<(IpAddr, SequenceNumber), WireError> {
    Ok((reader.octets(family)?, SequenceNumber(reader.u32()?)))
}

fn put_entry(out: &mut Vec<u8>, address: IpAddr, sequence: SequenceNumber) {
    put_octets(out, address);
    out.extend(sequence.0.to_be_bytes());
}

impl Request {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(value);
        let Head { hop_limit, family, flags, count } = Head::parse(&mut reader)?;
        let number = reader.u32()?;
        let (destination, wanted) = read_entry(&mut reader, family)?;
        let (origin, origin_sequence) = read_entry(&mut reader, family)?;
        Ok(Self {
            hop_limit,
            gratuitous: flags & GRATUITOUS != 0,
            destination_only: flags & DESTINATION_ONLY != 0,
            hops: count,
            id: RequestId { origin, number },
            origin_sequence,
            destination,
            destination_sequence: (flags & UNKNOWN_SEQUENCE == 0).then_some(wanted),
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        let flags = flag(GRATUITOUS, self.gratuitous)
            | flag(DESTINATION_ONLY, self.destination_only)
            | flag(UNKNOWN_SEQUENCE, self.destination_sequence.is_none());
        let family = family(self.destination);
        let head = Head { hop_limit: self.hop_limit, family, flags, count: self.hops };
        head.build(MessageKind::Request, |out| {
            out.extend(self.id.number.to_be_bytes());
            put_entry(out, self.destination, self.destination_sequence.unwrap_or_default());
            put_entry(out, self.id.origin, self.origin_sequence);
        })
    }
}

impl Reply {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(value);
        let Head { family, flags, count, .. } = Head::parse(&mut reader)?;
        let (destination, sequence) = read_entry(&mut reader, family)?;
        Ok(Self {
            wants_ack: flags & ACKNOWLEDGE != 0,
            hops: count,
            destination,
            sequence,
            origin: reader.octets(family)?,
            lifetime_ms: reader.u32()?,
        })
    }

    /// Each hop sends a reply anew, but ns-3 counts its hop limit down along the whole way.
    pub fn to_message(&self, hop_limit: u8) -> Vec<u8> {
        let flags = flag(ACKNOWLEDGE, self.wants_ack);
        let head = Head { hop_limit, family: family(self.destination), flags, count: self.hops };
        head.build(MessageKind::Reply, |out| {
            put_entry(out, self.destination, self.sequence);
            put_octets(out, self.origin);
            out.extend(self.lifetime_ms.to_be_bytes());
        })
    }
}

impl RouteError {
    /// As many as fit in the smallest frame, in either family.
    pub const MAX_DESTINATIONS: usize = 25;

    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(value);
        let Head { family, flags, count, .. } = Head::parse(&mut reader)?;
        let unreachable = (0..count.max(1)).map(|_| read_entry(&mut reader, family));
        Ok(Self {
            no_delete: flags & NO_DELETE != 0,
            unreachable: unreachable.collect::<Result<_, _>>()?,
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        let head = Head {
            hop_limit: 1,
            family: family(self.unreachable[0].0),
            flags: flag(NO_DELETE, self.no_delete),
            count: self.unreachable.len() as u8,
        };
        head.build(MessageKind::Error, |out| {
            self.unreachable
                .iter()
                .for_each(|&(address, sequence)| put_entry(out, address, sequence));
        })
    }
}

/// What UIOP, PATH and PRE add to a request or a reply.
pub fn forecast(message: Message<'_>) -> Result<Option<Forecast>, WireError> {
    let numbers = match message.kind {
        Some(MessageKind::Request) => 3,
        Some(MessageKind::Reply) => 2,
        _ => return Ok(None),
    };
    let mut reader = Reader::new(message.value);
    let Head { family, .. } = Head::parse(&mut reader)?;
    // Both have two addresses besides.
    reader.octets(family).and(reader.octets(family)).and(reader.bytes(4 * numbers))?;
    Forecast::parse(reader.rest())
}

/// RREP-ACK.
pub fn reply_ack() -> Vec<u8> {
    let (hop_limit, family, rfc_type) = (1, 4, 4);
    Message::build(MessageKind::ReplyAck, |out| out.extend([hop_limit, family, rfc_type, 0]))
}
