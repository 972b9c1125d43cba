//! The messages of DSLR, SLR, LSR, LSR-D and LSR-D-LR.

use alloc::vec::Vec;
use core::net::IpAddr;

pub use super::label::{DistanceLabel, Label};
pub use crate::cost::Cost;
pub use crate::routing::request_cache::RequestId;
pub use crate::routing::single_path::RouteError;
use crate::wire::{Message, MessageKind, Reader, WireError, put_address, put_counted, put_u48};

/// With both lists full, a message still fits in the smallest frame.
pub const MAX_TRAIL: usize = 32;
pub const MAX_COMMON_LABELS: usize = 8;

const FROM_DESTINATION: u8 = 0x01;

const NO_LABEL: u8 = 0;
const SEQUENCED: u8 = 1;
const WITH_DISTANCE: u8 = 2;

/// What a request and its replies share.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Computation {
    pub origin: IpAddr,
    pub destination: IpAddr,
    /// The SSL.
    pub source_label: Label,
    /// The RSLs that no relay has cached, oldest first. The last is that of a request's sender, or
    /// of a reply's receiver.
    pub trail: Vec<Label>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub hop_limit: u8,
    pub computation: Computation,
    pub wanted: Wanted,
}

/// What a node other than the destination needs, to answer a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Nothing will do, here or further on.
    DestinationOnly,
    /// The CLS: each of these, or a fresher one.
    Labels(Vec<Label>),
    /// The FSSDL: a fresher one.
    FresherThan(DistanceLabel),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// Whether the destination gave it, and each node since has accepted it under SSC.
    pub is_from_destination: bool,
    /// The sender's distance from the destination.
    pub hops: u8,
    pub cost: Cost,
    pub computation: Computation,
    pub offer: Offer,
}

/// What shows the sender of a reply to be a viable successor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    None,
    /// The receiver's label, from the sender's label set.
    Label(Label),
    /// The sender's own label.
    Distance(DistanceLabel),
}

impl Computation {
    /// A restarted origin counts from 1 again, so its boot id is mixed in.
    pub fn id(&self) -> RequestId {
        let Label { node, id } = self.source_label;
        RequestId { origin: self.origin, number: node.0.rotate_left(16) ^ id as u32 }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, WireError> {
        Ok(Self {
            origin: reader.address()?,
            destination: reader.address()?,
            source_label: read_label(reader)?,
            trail: reader.counted(MAX_TRAIL, read_label)?,
        })
    }

    fn put(&self, out: &mut Vec<u8>) {
        put_address(out, self.origin);
        put_address(out, self.destination);
        put_label(out, self.source_label);
        put_counted(out, &self.trail, put_label);
    }
}

impl Request {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        Ok(Self {
            hop_limit: reader.u8()?,
            computation: Computation::read(reader)?,
            wanted: match reader.u8()? {
                NO_LABEL => Wanted::DestinationOnly,
                SEQUENCED => Wanted::Labels(reader.counted(MAX_COMMON_LABELS, read_label)?),
                WITH_DISTANCE => Wanted::FresherThan(read_distance_label(reader)?),
                form => return Err(WireError::Form(form)),
            },
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Request, |out| {
            out.push(self.hop_limit);
            self.computation.put(out);
            match &self.wanted {
                Wanted::DestinationOnly => out.push(NO_LABEL),
                Wanted::Labels(labels) => {
                    out.push(SEQUENCED);
                    put_counted(out, labels, put_label);
                }
                &Wanted::FresherThan(label) => put_distance_label(out, label),
            }
        })
    }
}

impl Reply {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        Ok(Self {
            is_from_destination: reader.u8()? & FROM_DESTINATION != 0,
            hops: reader.u8()?,
            cost: Cost(reader.u16()?),
            computation: Computation::read(reader)?,
            offer: match reader.u8()? {
                NO_LABEL => Offer::None,
                SEQUENCED => Offer::Label(read_label(reader)?),
                WITH_DISTANCE => Offer::Distance(read_distance_label(reader)?),
                form => return Err(WireError::Form(form)),
            },
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Reply, |out| {
            out.extend([if self.is_from_destination { FROM_DESTINATION } else { 0 }, self.hops]);
            out.extend(self.cost.0.to_be_bytes());
            self.computation.put(out);
            match self.offer {
                Offer::None => out.push(NO_LABEL),
                Offer::Label(label) => {
                    out.push(SEQUENCED);
                    put_label(out, label);
                }
                Offer::Distance(label) => put_distance_label(out, label),
            }
        })
    }
}

fn read_label(reader: &mut Reader<'_>) -> Result<Label, WireError> {
    Ok(Label { node: reader.boot()?, id: reader.u48()? })
}

fn put_label(out: &mut Vec<u8>, label: Label) {
    out.extend(label.node.0.to_be_bytes());
    put_u48(out, label.id);
}

fn read_distance_label(reader: &mut Reader<'_>) -> Result<DistanceLabel, WireError> {
    Ok(DistanceLabel { stamp: read_label(reader)?, distance: Cost(reader.u16()?) })
}

fn put_distance_label(out: &mut Vec<u8>, label: DistanceLabel) {
    out.push(WITH_DISTANCE);
    put_label(out, label.stamp);
    out.extend(label.distance.0.to_be_bytes());
}
