//! A trace: a packet that is not IP, and to which each node adds the hop that it chose.

use alloc::vec::Vec;
use core::net::IpAddr;

use super::{Reader, WireError, put_address};
use crate::cost::Cost;

/// Where an IP packet has its version, a trace has 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leg {
    Outward = 0x10,
    /// On its way back from its target.
    Reached = 0x11,
    /// On its way back from a node that could not pass it on.
    Stopped = 0x12,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub leg: Leg,
    pub number: u32,
    pub origin: IpAddr,
    pub target: IpAddr,
    pub hops: Vec<Hop>,
}

/// A neighbour, and the link to it as the node before measures it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hop {
    pub to: IpAddr,
    /// In parts of 65,535.
    pub quality: u16,
    pub cost: Cost,
    /// Zero if it is not known.
    pub round_trip_us: u32,
}

impl Leg {
    /// `None` if the packet is no trace.
    pub fn of(packet: &[u8]) -> Option<Self> {
        let legs = [Self::Outward, Self::Reached, Self::Stopped];
        legs.into_iter().find(|&leg| packet.first() == Some(&(leg as u8)))
    }
}

impl Trace {
    /// As many as fit a packet.
    pub(crate) const MAX_HOPS: usize = 56;

    pub fn parse(packet: &[u8]) -> Result<Self, WireError> {
        let mut reader = Reader::new(packet);
        let first = reader.u8()?;
        Ok(Self {
            leg: Leg::of(packet).ok_or(WireError::Flags(first))?,
            number: reader.u32()?,
            origin: reader.address()?,
            target: reader.address()?,
            hops: reader.list(|reader| {
                let (to, quality, cost) = (reader.address()?, reader.u16()?, Cost(reader.u16()?));
                Ok(Hop { to, quality, cost, round_trip_us: reader.u32()? })
            })?,
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::from([self.leg as u8]);
        out.extend(self.number.to_be_bytes());
        put_address(&mut out, self.origin);
        put_address(&mut out, self.target);
        for hop in &self.hops {
            put_address(&mut out, hop.to);
            out.extend(hop.quality.to_be_bytes());
            out.extend(hop.cost.0.to_be_bytes());
            out.extend(hop.round_trip_us.to_be_bytes());
        }
        out
    }

    /// Where it is going now.
    pub(crate) fn addressee(&self) -> IpAddr {
        if self.leg == Leg::Outward { self.target } else { self.origin }
    }
}
