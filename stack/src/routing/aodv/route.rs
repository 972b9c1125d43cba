//! One destination's table entry. Only this file changes its sequence number or its next hop.

use alloc::string::ToString;
use alloc::vec;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::sequence::{self, SequenceNumber};
use crate::routing::Context;
use crate::{EventKind, Instant, NeighbourId, RemovalCause, RouteReport, SuccessorReport};

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Route {
    pub(super) destination: IpAddr,
    /// It outlives the way: forgetting it would allow loops.
    sequence: Option<SequenceNumber>,
    /// Whether `sequence` came with news of the destination, and so may be passed on.
    is_confirmed: bool,
    /// The length of the present way, or of the last one.
    hops: u8,
    way: Option<Way>,
    pub(super) precursors: Precursors,
    pub(super) traffic: Option<Traffic>,
    /// Set while a broken way is kept quiet, in the hope of a local repair.
    pub(super) is_repairable: bool,
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Way {
    pub(super) next_hop: NeighbourId,
    pub(super) expires: Instant,
}

/// The latest packet sent along a route.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Traffic {
    pub(super) at: Instant,
    pub(super) hops_travelled: u8,
}

/// The neighbours that may route through this node. Several are told by broadcast, so need no names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Precursors {
    #[default]
    None,
    One(NeighbourId),
    Several,
}

impl Precursors {
    pub(super) fn add(&mut self, more: Self) {
        *self = match (*self, more) {
            (Self::None, any) | (any, Self::None) => any,
            (Self::One(a), Self::One(b)) if a == b => Self::One(a),
            _ => Self::Several,
        };
    }
}

impl Route {
    pub(super) fn new(destination: IpAddr, sequence: Option<SequenceNumber>) -> Self {
        Self {
            destination,
            sequence,
            is_confirmed: false,
            hops: 0,
            way: None,
            precursors: Precursors::None,
            traffic: None,
            is_repairable: false,
        }
    }

    pub(super) fn sequence(&self) -> Option<SequenceNumber> {
        self.sequence
    }

    pub(super) fn hops(&self) -> u8 {
        self.hops
    }

    pub(super) fn way(&self) -> Option<Way> {
        self.way
    }

    /// The way and its sequence number, if they may be offered to others.
    pub(super) fn offer(&self, cx: &Context<'_>) -> Option<(Way, SequenceNumber)> {
        let way = self.way.filter(|way| self.is_confirmed && cx.usable(way.next_hop).is_some());
        way.zip(self.sequence)
    }

    /// Takes news of the destination, if it is better than what is known.
    pub(super) fn learn(
        &mut self,
        cx: &mut Context<'_>,
        offered: SequenceNumber,
        hops: u8,
        way: Way,
    ) {
        let known_hops = self.way.map(|_| self.hops);
        if sequence::is_better((offered, hops), (self.sequence, known_hops)) {
            self.sequence = Some(offered);
            self.take_way(cx, hops, way);
        } else if self.way.is_some_and(|known| known.next_hop == way.next_hop) {
            self.keep_until(way.expires);
        }
        self.is_confirmed |= self.sequence == Some(offered);
    }

    /// Takes the destination itself as next hop. That cannot loop, and leaves the number alone.
    pub(super) fn learn_adjacent(&mut self, cx: &mut Context<'_>, way: Way) {
        // The same node may be heard on several links.
        if self.hops == 1 && self.way.is_some_and(|known| cx.usable(known.next_hop).is_some()) {
            if self.way.is_some_and(|known| known.next_hop == way.next_hop) {
                self.keep_until(way.expires);
            }
            return;
        }
        self.take_way(cx, 1, way);
    }

    fn take_way(&mut self, cx: &mut Context<'_>, hops: u8, way: Way) {
        let destination = self.destination;
        let old = self.way.replace(way);
        (self.hops, self.is_repairable) = (hops, false);
        match old {
            Some(old) if old.next_hop == way.next_hop => return self.keep_until(old.expires),
            Some(Way { next_hop: neighbour, expires }) => {
                self.keep_until(expires);
                let cause = RemovalCause::Replaced;
                cx.record(EventKind::SuccessorRemoved { destination, neighbour, cause });
            }
            None => {}
        }
        cx.record(EventKind::SuccessorAdded { destination, neighbour: way.next_hop, hops });
        cx.route_found(destination);
    }

    pub(super) fn keep_until(&mut self, at: Instant) {
        if let Some(way) = &mut self.way {
            way.expires = way.expires.max(at);
        }
    }

    /// Drops the way, and moves the number past any that this node has passed on.
    pub(super) fn invalidate(&mut self, cx: &mut Context<'_>, cause: RemovalCause) {
        let Some(Way { next_hop: neighbour, .. }) = self.way.take() else { return };
        if core::mem::take(&mut self.is_confirmed) {
            self.sequence = self.sequence.map(SequenceNumber::next);
        }
        cx.record(EventKind::SuccessorRemoved { destination: self.destination, neighbour, cause });
    }

    /// Takes the number from a route error, unless that would lower the one known.
    pub(super) fn raise_sequence(&mut self, reported: SequenceNumber) {
        self.sequence = Some(reported.at_least(self.sequence));
    }

    pub(super) fn expire(&mut self, cx: &mut Context<'_>) {
        if self.way.is_some_and(|way| way.expires <= cx.now) {
            self.invalidate(cx, RemovalCause::Expired);
            self.precursors = Precursors::None;
        }
    }

    pub(super) fn report(&self, now: Instant) -> Option<RouteReport> {
        let way = self.way.filter(|way| way.expires > now)?;
        Some(RouteReport {
            destination: self.destination,
            label: self.sequence.map(|sequence| sequence.0.to_string()),
            successors: vec![SuccessorReport {
                neighbour: way.next_hop,
                label: None,
                hops: self.hops,
                cost: self.hops.into(),
                in_use: self.traffic.is_some(),
                expires: way.expires,
            }],
        })
    }
}
