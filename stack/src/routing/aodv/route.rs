//! One destination's table entry. Only this file changes its sequence number or its next hop.

use alloc::boxed::Box;
use alloc::string::ToString;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::outlook::{self, Outlook};
use super::sequence::{self, SequenceNumber};
use crate::cost::Cost;
use crate::routing::Context;
use crate::routing::single_path::{Path, Way};
use crate::{Instant, NeighbourId, RemovalCause, RouteReport};

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Route {
    pub(super) path: Path,
    /// It outlives the way: forgetting it would allow loops.
    sequence: Option<SequenceNumber>,
    /// Whether `sequence` came with news of the destination, and so may be passed on.
    is_confirmed: bool,
    /// Kept for as long as there is a way, by the protocols that use positions.
    #[serde(default)]
    pub(super) outlook: Option<Box<Outlook>>,
}

/// A way that a message shows.
#[derive(Clone, Copy)]
pub(super) struct News {
    /// At least one.
    hops: u8,
    way: Way,
    life: Option<Duration>,
}

impl News {
    /// Unused, the way is kept for its predicted `life`, or failing that for `timeout`.
    pub(super) fn new(
        now: Instant,
        (next_hop, hops): (NeighbourId, u8),
        life: Option<Duration>,
        timeout: Duration,
    ) -> Self {
        let expires = now + outlook::keep_for(life).unwrap_or(timeout);
        Self { hops, way: Way { next_hop, expires }, life }
    }
}

impl Route {
    pub(super) fn new(destination: IpAddr, sequence: Option<SequenceNumber>) -> Self {
        Self { path: Path::new(destination), sequence, is_confirmed: false, outlook: None }
    }

    pub(super) fn sequence(&self) -> Option<SequenceNumber> {
        self.sequence
    }

    /// The way and its sequence number, if they may be offered to others.
    pub(super) fn offer(&self, cx: &Context<'_>) -> Option<(Way, SequenceNumber)> {
        self.path.usable(cx).filter(|_| self.is_confirmed).zip(self.sequence)
    }

    /// How long the way will last, if that is known.
    pub(super) fn life(&self, now: Instant) -> Option<Duration> {
        self.outlook.as_ref()?.life(now)
    }

    /// Notes that others are told of a way through this node, of `hops` or its true length if that
    /// is more, and returns which.
    pub(super) fn advertise(&mut self, hops: u8) -> u8 {
        let Some(outlook) = &mut self.outlook else { return hops };
        let hops = hops.max(self.path.hops());
        outlook.least_advertised = Some(hops.min(outlook.least_advertised.unwrap_or(hops)));
        hops
    }

    /// Takes news of the destination, if it is better than what is known.
    pub(super) fn learn(&mut self, cx: &mut Context<'_>, offered: SequenceNumber, news: News) {
        let known_hops = self.path.way().map(|_| self.path.hops());
        let is_same_way = self.path.leads_through(news.way.next_hop);
        let is_as_fresh = self.sequence == Some(offered);
        let is_better = match self.outlook.as_deref_mut().filter(|_| is_as_fresh) {
            Some(outlook) => {
                outlook.fewest_hops = outlook.fewest_hops.min(news.hops);
                let is_safe = sequence::is_feasible(news.hops - 1, outlook.least_advertised);
                (is_safe || planted!(cx, TolerateBlindly)) && self.prefers(cx.now, news)
            }
            None => sequence::is_better((offered, news.hops), (self.sequence, known_hops)),
        };
        if is_better {
            self.sequence = Some(offered);
            self.take_way(cx, news);
        } else if is_same_way {
            self.path.keep_until(news.way.expires);
        }
        if self.sequence == Some(offered) && self.path.leads_through(news.way.next_hop) {
            self.note_life(cx, news, is_same_way, !is_as_fresh);
        }
        self.is_confirmed |= self.sequence == Some(offered);
    }

    /// Takes the destination itself as next hop. That cannot loop, and leaves the number alone.
    pub(super) fn learn_adjacent(&mut self, cx: &mut Context<'_>, news: News) {
        let is_same_way = self.path.leads_through(news.way.next_hop);
        // The same node may be heard on several links.
        if self.path.usable(cx).is_none() || self.prefers(cx.now, news) {
            self.take_way(cx, news);
        } else if is_same_way {
            self.path.keep_until(news.way.expires);
        }
        if self.path.hops() == 1 && self.path.leads_through(news.way.next_hop) {
            self.note_life(cx, news, is_same_way, false);
        }
    }

    /// Whether `news` is of a better way than the present one, however fresh either is.
    pub(super) fn prefers(&self, now: Instant, news: News) -> bool {
        match &self.outlook {
            Some(outlook) => outlook.prefers(now, self.path.hops(), (news.hops, news.life)),
            None => self.path.way().is_none() || news.hops < self.path.hops(),
        }
    }

    fn take_way(&mut self, cx: &mut Context<'_>, News { hops, way, .. }: News) {
        let expires = self.path.way().map_or(way.expires, |old| old.expires.max(way.expires));
        self.path.take(cx, hops, Way { expires, ..way });
    }

    /// Takes the latest word on the present way's life.
    fn note_life(
        &mut self,
        cx: &Context<'_>,
        News { hops, life, .. }: News,
        is_same_way: bool,
        is_new_number: bool,
    ) {
        if !cx.config.protocol.needs_positions() {
            return;
        }
        let outlook = self.outlook.get_or_insert_default();
        if is_new_number || outlook.fewest_hops == 0 {
            (outlook.fewest_hops, outlook.least_advertised) = (hops, None);
        }
        outlook.fewest_hops = outlook.fewest_hops.min(hops);
        outlook.predict(cx.now, life, is_same_way);
    }

    pub(super) fn invalidate(&mut self, cx: &mut Context<'_>, cause: RemovalCause) {
        if self.path.give_up(cx, cause) {
            self.note_loss(cx);
        }
    }

    pub(super) fn expire(&mut self, cx: &mut Context<'_>) {
        if self.path.expire(cx) {
            self.note_loss(cx);
        }
    }

    /// Moves the number past any that this node has passed on.
    fn note_loss(&mut self, cx: &mut Context<'_>) {
        if self.outlook.take().is_some_and(|outlook| outlook.preemptions > 0) {
            cx.journal.counters.preemptions_failed += 1;
        }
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
        let mut report = self.path.report(now, Cost::clean(self.path.hops()), label)?;
        report.successors[0].ends = self.outlook.as_ref().and_then(|outlook| outlook.ends);
        Some(report)
    }
}
