//! One destination's table entry. Only this file changes its sequence number or its next hop.

use alloc::string::ToString;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::sequence::{self, SequenceNumber};
use crate::cost::Cost;
use crate::routing::Context;
use crate::routing::single_path::{Path, Way};
use crate::{Instant, RemovalCause, RouteReport};

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Route {
    pub(super) path: Path,
    /// It outlives the way: forgetting it would allow loops.
    sequence: Option<SequenceNumber>,
    /// Whether `sequence` came with news of the destination, and so may be passed on.
    is_confirmed: bool,
}

impl Route {
    pub(super) fn new(destination: IpAddr, sequence: Option<SequenceNumber>) -> Self {
        Self { path: Path::new(destination), sequence, is_confirmed: false }
    }

    pub(super) fn sequence(&self) -> Option<SequenceNumber> {
        self.sequence
    }

    /// The way and its sequence number, if they may be offered to others.
    pub(super) fn offer(&self, cx: &Context<'_>) -> Option<(Way, SequenceNumber)> {
        self.path.usable(cx).filter(|_| self.is_confirmed).zip(self.sequence)
    }

    /// Takes news of the destination, if it is better than what is known.
    pub(super) fn learn(
        &mut self,
        cx: &mut Context<'_>,
        offered: SequenceNumber,
        hops: u8,
        way: Way,
    ) {
        let known_hops = self.path.way().map(|_| self.path.hops());
        if sequence::is_better((offered, hops), (self.sequence, known_hops)) {
            self.sequence = Some(offered);
            self.take_way(cx, hops, way);
        } else if self.path.leads_through(way.next_hop) {
            self.path.keep_until(way.expires);
        }
        self.is_confirmed |= self.sequence == Some(offered);
    }

    /// Takes the destination itself as next hop. That cannot loop, and leaves the number alone.
    pub(super) fn learn_adjacent(&mut self, cx: &mut Context<'_>, way: Way) {
        // The same node may be heard on several links.
        if self.path.hops() != 1 || self.path.usable(cx).is_none() {
            self.take_way(cx, 1, way);
        } else if self.path.leads_through(way.next_hop) {
            self.path.keep_until(way.expires);
        }
    }

    fn take_way(&mut self, cx: &mut Context<'_>, hops: u8, way: Way) {
        let expires = self.path.way().map_or(way.expires, |old| old.expires.max(way.expires));
        self.path.take(cx, hops, Way { expires, ..way });
    }

    pub(super) fn invalidate(&mut self, cx: &mut Context<'_>, cause: RemovalCause) {
        if self.path.give_up(cx, cause) {
            self.pass_offered_numbers();
        }
    }

    pub(super) fn expire(&mut self, cx: &mut Context<'_>) {
        if self.path.expire(cx) {
            self.pass_offered_numbers();
        }
    }

    /// Moves the number past any that this node has passed on.
    fn pass_offered_numbers(&mut self) {
        if core::mem::take(&mut self.is_confirmed) {
            self.sequence = self.sequence.map(SequenceNumber::next);
        }
    }

    /// Takes the number from a route error, unless that would lower the one known.
    pub(super) fn raise_sequence(&mut self, reported: SequenceNumber) {
        self.sequence = Some(reported.at_least(self.sequence));
    }

    pub(super) fn report(&self, now: Instant) -> Option<RouteReport> {
        let label = || self.sequence.map(|sequence| sequence.0.to_string());
        self.path.report(now, Cost::clean(self.path.hops()), label)
    }
}
