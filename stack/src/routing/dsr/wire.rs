//! The messages of DSR and EDSR, and the source route in a data header.

use alloc::vec::Vec;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::names;
pub use super::names::{MAX_NODES, MAX_ROUTE_BYTES};
pub use crate::routing::request_cache::RequestId;
use crate::wire::{Message, MessageKind, Reader, WireError, put_address};

const BLACK: u8 = 0x01;
const WHITE: u8 = 0x02;
const ANY_COLOUR: u8 = 0x04;
const DESTINATION_ONLY: u8 = 0x08;
const HAS_BROKEN_LINK: u8 = 0x10;
const DIRTY: u8 = 0x20;

/// Which of EDSR's two routes a request seeks, or a reply brings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Colour {
    Black,
    White,
}

/// Which cached routes a relay may answer with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CachedAnswers {
    /// Clean ones of the request's colour. In DSR, that is all of them.
    Matching,
    Any,
    None,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Request {
    pub id: RequestId,
    pub destination: IpAddr,
    pub hop_limit: u8,
    pub colour: Option<Colour>,
    pub cached_answers: CachedAnswers,
    /// The last break that the origin heard of, so that no cache offers it that link again.
    pub broken_link: Option<[IpAddr; 2]>,
    /// The names of the nodes from the origin to the sender.
    pub route: Vec<IpAddr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Reply {
    pub id: RequestId,
    pub destination: IpAddr,
    pub colour: Option<Colour>,
    /// How long a route of the other colour, which this one overlaps, may last. Zero if none does.
    pub dirty_ms: u32,
    /// The names of the nodes from the origin to the destination.
    pub route: Vec<IpAddr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RouteError {
    /// The name of the node that could not be reached, or an address that the finder lacks.
    pub unreachable: IpAddr,
    /// The way that a packet came, from its source to the node that found the break.
    pub route: Vec<IpAddr>,
}

/// What a packet carries for the protocol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceRoute {
    /// How often a relay has given it a new route.
    pub salvages: u8,
    /// The names of the nodes from the one that last did so, or its source, to its destination.
    pub route: Vec<IpAddr>,
}

impl SourceRoute {
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        Ok(Self { salvages: reader.u8()?, route: parse_route(reader.rest())? })
    }
}

impl Request {
    /// Which flood a request belongs to. Most are copies of a known one, and need no more reading.
    pub(super) fn peek_id(value: &[u8]) -> Result<RequestId, WireError> {
        Head::read(&mut Reader::new(value)).map(|head| head.id)
    }

    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        let head @ Head { flags, id, destination } = Head::read(reader)?;
        Ok(Self {
            id,
            destination,
            colour: head.colour()?,
            cached_answers: match flags & (ANY_COLOUR | DESTINATION_ONLY) {
                0 => CachedAnswers::Matching,
                ANY_COLOUR => CachedAnswers::Any,
                _ => CachedAnswers::None,
            },
            hop_limit: reader.u8()?,
            broken_link: reader.optional(flags & HAS_BROKEN_LINK != 0, |ends| {
                Ok([ends.address()?, ends.address()?])
            })?,
            route: read_route(reader)?,
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        let answers = match self.cached_answers {
            CachedAnswers::Matching => 0,
            CachedAnswers::Any => ANY_COLOUR,
            CachedAnswers::None => DESTINATION_ONLY,
        };
        let flags = flag(self.colour) | answers | self.broken_link.map_or(0, |_| HAS_BROKEN_LINK);
        Message::build(MessageKind::Request, |out| {
            Head { flags, id: self.id, destination: self.destination }.put(out);
            out.push(self.hop_limit);
            self.broken_link.into_iter().flatten().for_each(|end| put_address(out, end));
            put_route(out, &self.route);
        })
    }
}

impl Reply {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        let head @ Head { flags, id, destination } = Head::read(reader)?;
        Ok(Self {
            id,
            destination,
            colour: head.colour()?,
            dirty_ms: reader.optional(flags & DIRTY != 0, Reader::u32)?.unwrap_or(0),
            route: read_route(reader)?,
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        let dirty_ms = Some(self.dirty_ms).filter(|&ms| ms > 0);
        let flags = flag(self.colour) | dirty_ms.map_or(0, |_| DIRTY);
        Message::build(MessageKind::Reply, |out| {
            Head { flags, id: self.id, destination: self.destination }.put(out);
            out.extend(dirty_ms.into_iter().flat_map(u32::to_be_bytes));
            put_route(out, &self.route);
        })
    }
}

impl RouteError {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        Ok(Self { unreachable: reader.address()?, route: read_route(reader)? })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Error, |out| {
            put_address(out, self.unreachable);
            put_route(out, &self.route);
        })
    }
}

/// What requests and replies start with.
#[derive(Clone, Copy)]
struct Head {
    flags: u8,
    id: RequestId,
    destination: IpAddr,
}

impl Head {
    fn read(reader: &mut Reader<'_>) -> Result<Self, WireError> {
        Ok(Self {
            flags: reader.u8()?,
            id: RequestId { origin: reader.address()?, number: reader.u32()? },
            destination: reader.address()?,
        })
    }

    fn put(self, out: &mut Vec<u8>) {
        out.push(self.flags);
        put_address(out, self.id.origin);
        out.extend(self.id.number.to_be_bytes());
        put_address(out, self.destination);
    }

    fn colour(self) -> Result<Option<Colour>, WireError> {
        match self.flags & (BLACK | WHITE) {
            0 => Ok(None),
            BLACK => Ok(Some(Colour::Black)),
            WHITE => Ok(Some(Colour::White)),
            _ => Err(WireError::Flags(self.flags)),
        }
    }
}

fn flag(colour: Option<Colour>) -> u8 {
    match colour {
        None => 0,
        Some(Colour::Black) => BLACK,
        Some(Colour::White) => WHITE,
    }
}

fn parse_route(bytes: &[u8]) -> Result<Vec<IpAddr>, WireError> {
    let mut route = Vec::with_capacity(MAX_NODES.min(bytes.len() / 2));
    for name in names::read(bytes) {
        route.push(name?);
    }
    let is_valid = !route.is_empty() && names::is_valid(&route);
    is_valid.then_some(route).ok_or(WireError::SourceRoute)
}

fn read_route(reader: &mut Reader<'_>) -> Result<Vec<IpAddr>, WireError> {
    let length = reader.u8()?;
    parse_route(reader.bytes(length.into())?)
}

fn put_route(out: &mut Vec<u8>, route: &[IpAddr]) {
    let start = out.len();
    out.push(0);
    names::put(out, route.iter().copied());
    out[start] = u8::try_from(out.len() - start - 1).expect("routes are checked as they grow");
}
