//! One destination's next hop, and who depends on it.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::cost::Cost;
use crate::packet::Packet;
use crate::routing::{Context, RECENTLY};
use crate::{EventKind, Instant, NeighbourId, RemovalCause, RouteReport, SuccessorReport};

/// How long an unused route lasts. RFC 3561 advises this where links report their breaks.
pub(crate) const ROUTE_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Path {
    pub(crate) destination: IpAddr,
    /// The length of the present way, or of the last one.
    hops: u8,
    way: Option<Way>,
    pub(crate) precursors: Precursors,
    traffic: Option<Traffic>,
    /// Set while a broken way is kept quiet, in the hope of a local repair.
    pub(crate) is_repairable: bool,
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Way {
    pub(crate) next_hop: NeighbourId,
    pub(crate) expires: Instant,
}

/// The latest packet sent along a path.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Traffic {
    at: Instant,
    hops_travelled: u8,
}

/// The neighbours that may route through this node. Several are told by broadcast, so need no names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Precursors {
    #[default]
    None,
    One(NeighbourId),
    Several,
}

impl Precursors {
    pub(crate) fn add(&mut self, more: Self) {
        *self = match (*self, more) {
            (Self::None, any) | (any, Self::None) => any,
            (Self::One(a), Self::One(b)) if a == b => Self::One(a),
            _ => Self::Several,
        };
    }

    pub(crate) fn tell(self, cx: &mut Context<'_>, message: &[u8]) {
        match self {
            Self::One(only) if cx.usable(only).is_some() => cx.send(only, message),
            _ => cx.broadcast(message),
        }
    }
}

impl Path {
    pub(crate) fn new(destination: IpAddr) -> Self {
        Self {
            destination,
            hops: 0,
            way: None,
            precursors: Precursors::None,
            traffic: None,
            is_repairable: false,
        }
    }

    pub(crate) fn hops(&self) -> u8 {
        self.hops
    }

    pub(crate) fn way(&self) -> Option<Way> {
        self.way
    }

    /// The way, if traffic may take it now.
    pub(crate) fn usable(&self, cx: &Context<'_>) -> Option<Way> {
        self.way.filter(|way| cx.usable(way.next_hop).is_some())
    }

    pub(crate) fn leads_through(&self, neighbour: NeighbourId) -> bool {
        self.way.is_some_and(|way| way.next_hop == neighbour)
    }

    /// The next hop for `packet`, which counts as traffic.
    pub(crate) fn carry(&mut self, cx: &Context<'_>, packet: &Packet) -> Option<NeighbourId> {
        let way = self.usable(cx)?;
        self.traffic = Some(Traffic { at: cx.now, hops_travelled: packet.hops_travelled() });
        Some(way.next_hop)
    }

    /// How far the latest packet had come, if the path is in use.
    pub(crate) fn hops_from_source(&self, now: Instant) -> Option<u8> {
        let traffic = self.traffic.filter(|traffic| now < traffic.at + ROUTE_TIMEOUT)?;
        Some(traffic.hops_travelled)
    }

    pub(crate) fn was_used_within(&self, now: Instant, span: Duration) -> bool {
        self.traffic.is_some_and(|traffic| now < traffic.at + span)
    }

    pub(crate) fn was_reachable(&self, now: Instant) -> bool {
        self.was_used_within(now, RECENTLY)
    }

    pub(crate) fn take(&mut self, cx: &mut Context<'_>, hops: u8, way: Way) {
        let (destination, neighbour) = (self.destination, way.next_hop);
        if !self.leads_through(neighbour) {
            self.give_up(cx, RemovalCause::Replaced);
            cx.record(EventKind::SuccessorAdded { destination, neighbour, hops });
            cx.route_found(destination);
        }
        (self.way, self.hops, self.is_repairable) = (Some(way), hops, false);
    }

    pub(crate) fn keep_until(&mut self, at: Instant) {
        if let Some(way) = &mut self.way {
            way.expires = way.expires.max(at);
        }
    }

    /// Drops the way, and says whether there was one.
    pub(crate) fn give_up(&mut self, cx: &mut Context<'_>, cause: RemovalCause) -> bool {
        let Some(Way { next_hop: neighbour, .. }) = self.way.take() else { return false };
        cx.record(EventKind::SuccessorRemoved { destination: self.destination, neighbour, cause });
        true
    }

    /// Drops the way if its time is up, and says whether it did.
    pub(crate) fn expire(&mut self, cx: &mut Context<'_>) -> bool {
        if self.way.is_none_or(|way| cx.now < way.expires) {
            return false;
        }
        self.precursors = Precursors::None;
        self.give_up(cx, RemovalCause::Expired)
    }

    pub(crate) fn report(
        &self,
        now: Instant,
        cost: Cost,
        label: impl FnOnce() -> Option<String>,
    ) -> Option<RouteReport> {
        let way = self.way.filter(|way| way.expires > now)?;
        Some(RouteReport {
            destination: self.destination,
            label: label(),
            successors: vec![SuccessorReport {
                neighbour: way.next_hop,
                label: None,
                path: Vec::new(),
                hops: self.hops,
                cost: cost.in_hops(),
                in_use: self.traffic.is_some(),
                expires: way.expires,
                ends: None,
            }],
        })
    }
}
