//! DIR's messages.

use alloc::vec::Vec;
use core::net::IpAddr;

use crate::BootId;
pub use crate::cost::Cost;
pub use crate::routing::request_cache::RequestId;
pub use crate::routing::single_path::RouteError;
use crate::wire::{Message, MessageKind, Reader, WireError, put_address, put_counted, put_u48};

/// As many steps as fit in the smallest frame. A directed request counts those to come too.
pub const MAX_HOPS: usize = 30;

/// What one node that sent a request wrote in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub node: BootId,
    /// The cost of the link that it heard the request on.
    pub link_cost: Cost,
    /// The paper's maxfd: the least feasible distance of this node and those before it.
    pub max_feasible: Cost,
    /// When it sent the request: the low 48 bits of its own clock, in microseconds.
    pub stamp: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub id: RequestId,
    pub destination: IpAddr,
    pub hop_limit: u8,
    /// From the origin to the sender, whose `max_feasible` is the paper's mfd.
    pub path: Vec<Step>,
    /// In a directed request, the receiver and the nodes after it. Empty in a flood.
    pub ahead: Vec<BootId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub id: RequestId,
    pub destination: IpAddr,
    /// The run of the destination that the route leads to.
    pub holder: BootId,
    /// The sender's, like the next two.
    pub hops: u8,
    pub distance: Cost,
    pub feasible: Cost,
    /// That of the request, whole.
    pub path: Vec<Step>,
}

impl Request {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        let (id, destination) = read_subject(reader)?;
        let (hop_limit, path) = (reader.u8()?, reader.counted(MAX_HOPS, read_step)?);
        let ahead = reader.counted(MAX_HOPS + 1 - path.len(), Reader::boot)?;
        Ok(Self { id, destination, hop_limit, path, ahead })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Request, |out| {
            put_subject(out, self.id, self.destination);
            out.push(self.hop_limit);
            put_counted(out, &self.path, put_step);
            put_counted(out, &self.ahead, |out, node| out.extend(node.0.to_be_bytes()));
        })
    }
}

impl Reply {
    pub fn parse(value: &[u8]) -> Result<Self, WireError> {
        let reader = &mut Reader::new(value);
        let (id, destination) = read_subject(reader)?;
        Ok(Self {
            id,
            destination,
            holder: reader.boot()?,
            hops: reader.u8()?,
            distance: Cost(reader.u16()?),
            feasible: Cost(reader.u16()?),
            path: reader.counted(MAX_HOPS, read_step)?,
        })
    }

    pub fn to_message(&self) -> Vec<u8> {
        Message::build(MessageKind::Reply, |out| {
            put_subject(out, self.id, self.destination);
            out.extend(self.holder.0.to_be_bytes());
            out.push(self.hops);
            out.extend(self.distance.0.to_be_bytes());
            out.extend(self.feasible.0.to_be_bytes());
            put_counted(out, &self.path, put_step);
        })
    }
}

fn read_subject(reader: &mut Reader<'_>) -> Result<(RequestId, IpAddr), WireError> {
    Ok((RequestId { origin: reader.address()?, number: reader.u32()? }, reader.address()?))
}

fn put_subject(out: &mut Vec<u8>, id: RequestId, destination: IpAddr) {
    put_address(out, id.origin);
    out.extend(id.number.to_be_bytes());
    put_address(out, destination);
}

fn read_step(reader: &mut Reader<'_>) -> Result<Step, WireError> {
    Ok(Step {
        node: reader.boot()?,
        link_cost: Cost(reader.u16()?),
        max_feasible: Cost(reader.u16()?),
        stamp: reader.u48()?,
    })
}

fn put_step(out: &mut Vec<u8>, step: Step) {
    out.extend(step.node.0.to_be_bytes());
    out.extend(step.link_cost.0.to_be_bytes());
    out.extend(step.max_feasible.0.to_be_bytes());
    put_u48(out, step.stamp);
}
