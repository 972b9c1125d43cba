//! Notices: the messages that every node passes on, whatever its routing protocol.

use alloc::vec::Vec;
use core::net::IpAddr;

use ipnet::IpNet;

use super::{Message, MessageKind, Reader, WireError, put_address};
use crate::BootId;
use crate::cost::Cost;

const QUERY: u8 = 1;
const OFFER: u8 = 2;
const INQUIRY: u8 = 3;
const ROLL_CALL: u8 = 4;
const CLAIM: u8 = 5;
const DISPUTE: u8 = 6;

/// One flood. A node passes it on even if it does not know the subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notice<'a> {
    pub origin: BootId,
    /// Its place among the origin's notices.
    pub number: u32,
    pub hop_limit: u8,
    /// The cost of the way from the sender to the origin.
    pub cost: Cost,
    pub subject: &'a [u8],
}

/// What a notice says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// Asks for offers, except for the editions that the origin has already.
    Query { known: Vec<Edition> },
    /// Says that the origin, called `exit`, reaches prefixes. It is one page of `total`.
    Offer { exit: IpAddr, edition: Edition, total: u8, prefixes: Vec<IpNet> },
    /// Asks whoever holds an address for a claim.
    Inquiry { address: IpAddr },
    /// Asks every node for a claim.
    RollCall,
    /// Says that the origin holds these addresses.
    Claim { addresses: Vec<IpAddr> },
    /// Says that the origin holds an address that `rival` has claimed.
    Dispute { address: IpAddr, rival: BootId },
}

/// Names one set of prefixes of one run of a node. It starts at the boot id, and counts changes.
pub type Edition = u32;

impl<'a> Notice<'a> {
    /// With its headers, a longer subject would not fit a sealed frame on every link.
    pub const MAX_SUBJECT_BYTES: usize = 464;

    pub fn parse(value: &'a [u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(value);
        let (origin, number) = (BootId(reader.u32()?), reader.u32()?);
        let (hop_limit, cost, subject) = (reader.u8()?, Cost(reader.u16()?), reader.rest());
        if subject.len() > Self::MAX_SUBJECT_BYTES {
            return Err(WireError::TooLong);
        }
        Ok(Self { origin, number, hop_limit, cost, subject })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Notice, |out| {
            out.extend(self.origin.0.to_be_bytes());
            out.extend(self.number.to_be_bytes());
            out.push(self.hop_limit);
            out.extend(self.cost.0.to_be_bytes());
            out.extend_from_slice(self.subject);
        })
    }
}

impl Subject {
    /// How many addresses or prefixes, and how many editions, fit one notice.
    pub(crate) const MAX_ADDRESSES: usize = 24;
    pub(crate) const MAX_EDITIONS: usize = 112;

    /// `None` for a subject from a later version.
    pub fn parse(bytes: &[u8]) -> Result<Option<Self>, WireError> {
        let mut reader = Reader::new(bytes);
        Ok(Some(match reader.u8()? {
            QUERY => Self::Query { known: reader.list(Reader::u32)? },
            OFFER => Self::Offer {
                exit: reader.address()?,
                edition: reader.u32()?,
                total: reader.u8()?,
                prefixes: reader.list(read_prefix)?,
            },
            INQUIRY => Self::Inquiry { address: reader.address()? },
            ROLL_CALL => Self::RollCall,
            CLAIM => Self::Claim { addresses: reader.list(Reader::address)? },
            DISPUTE => Self::Dispute { address: reader.address()?, rival: BootId(reader.u32()?) },
            _ => return Ok(None),
        }))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Self::Query { known } => {
                out.push(QUERY);
                out.extend(known.iter().flat_map(|edition| edition.to_be_bytes()));
            }
            Self::Offer { exit, edition, total, prefixes } => {
                out.push(OFFER);
                put_address(&mut out, *exit);
                out.extend(edition.to_be_bytes());
                out.push(*total);
                for prefix in prefixes {
                    put_address(&mut out, prefix.addr());
                    out.push(prefix.prefix_len());
                }
            }
            Self::Inquiry { address } => {
                out.push(INQUIRY);
                put_address(&mut out, *address);
            }
            Self::RollCall => out.push(ROLL_CALL),
            Self::Claim { addresses } => {
                out.push(CLAIM);
                addresses.iter().for_each(|&address| put_address(&mut out, address));
            }
            Self::Dispute { address, rival } => {
                out.push(DISPUTE);
                put_address(&mut out, *address);
                out.extend(rival.0.to_be_bytes());
            }
        }
        out
    }
}

fn read_prefix(reader: &mut Reader<'_>) -> Result<IpNet, WireError> {
    let (address, length) = (reader.address()?, reader.u8()?);
    IpNet::new(address, length).map_err(|_| WireError::PrefixLength(length))
}
