//! AODV, from "Ad hoc On-Demand Distance Vector (AODV) Routing" (RFC 3561) by Perkins,
//! Belding-Royer and Das. docs/aodv.md lists each departure from it.
//!
//! UIOP, PATH and PRE are this code with predicted lifetimes: [`outlook`] ranks routes by them, and
//! [`upkeep`] acts before a route ends. docs/positions.md describes them.

mod breaks;
mod discovery;
mod hello;
mod outlook;
mod route;
mod routes;
mod sequence;
mod upkeep;
#[expect(missing_docs, reason = "it is public only through the hidden `wire` module")]
pub mod wire;

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::foresight::MIN_LIFE;
use super::request_cache::RequestCache;
use super::single_path::ROUTE_TIMEOUT;
use super::single_path::ring::Ring;
use super::{Addressing, Attempt, Context, Heard, Policy, Routing};
use crate::neighbour::Neighbours;
use crate::packet::Packet;
use crate::rate::RateLimit;
use crate::wire::{Message, MessageKind, WireError};
use crate::{
    Config, Instant, NeighbourId, Profile, RemovalCause, RouteReport, Switch, TableReport, ip,
};
use discovery::Flood;
use hello::Hellos;
use routes::Routes;
use sequence::SequenceNumber;
use wire::{Reply, Request, RouteError};

// The RFC's constants, under its names.
const ACTIVE_ROUTE_TIMEOUT: Duration = ROUTE_TIMEOUT;
const MY_ROUTE_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REPAIR_TTL: u8 = 10;
const LOCAL_ADD_TTL: u8 = 2;

/// Outlasts every route through this node's earlier self.
const START_WAIT: Duration = Duration::from_secs(25);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Aodv {
    /// One number serves all of the node's addresses.
    sequence: SequenceNumber,
    routes: Routes,
    floods: RequestCache<Flood>,
    errors: RateLimit,
    hellos: Hellos,
    /// `None` until the first turn tells the time.
    quiet_until: Option<Instant>,
}

impl Aodv {
    pub(super) fn new(config: &Config) -> Self {
        let waits = config.has(Switch::PlainIp) && !config.has(Switch::NoStartWait);
        Self {
            sequence: SequenceNumber::default(),
            routes: Routes::new(config.limits.destinations),
            floods: RequestCache::new(config.limits.requests),
            errors: RateLimit::per_second(Policy::baseline(config).requests_per_second),
            hellos: Hellos::default(),
            quiet_until: (!waits).then(Instant::default),
        }
    }

    /// Plain IP has no boot ids, so a node must sit out the routes through its earlier self (6.13).
    fn is_quiet(&mut self, cx: &Context<'_>) -> bool {
        cx.now < *self.quiet_until.get_or_insert(cx.now + START_WAIT)
    }

    /// The ring of an attempt and the life that it asks for, unless it is one too many.
    fn ring(&self, cx: &mut Context<'_>, attempt: Attempt) -> Option<(Ring, Duration)> {
        let last_hops = self.routes.peek(attempt.destination).map_or(0, |route| route.path.hops());
        let mut lasting = Self::lasting_rings(cx, attempt, last_hops);
        let Some(number) = attempt.number.checked_sub(lasting.len()) else {
            return Some((lasting.nth(attempt.number)?, MIN_LIFE));
        };
        cx.journal.counters.min_life_fallbacks += u64::from(number == 0 && lasting.len() > 0);
        Some((self.plain_ring(cx, Attempt { number, ..attempt }, last_hops)?, Duration::ZERO))
    }

    /// 6.4 and 6.12.
    fn plain_ring(&self, cx: &Context<'_>, attempt: Attempt, last_hops: u8) -> Option<Ring> {
        if cx.config.profile == Profile::Paper && attempt.is_repair {
            let hop_limit = last_hops.max(attempt.hops_travelled / 2).saturating_add(LOCAL_ADD_TTL);
            return (attempt.number == 0).then(|| Ring::of(cx, hop_limit));
        }
        Ring::after(cx, attempt.number, last_hops, self.was_reachable(cx.now, attempt.destination))
    }

    /// Data keeps the route to its source alive too (6.2).
    fn refresh_source(&mut self, cx: &mut Context<'_>, packet: &Packet) {
        self.note_traffic(cx);
        if let Some(back) = ip::source(&packet.ip).and_then(|source| self.routes.get(cx, source)) {
            back.path.keep_until(cx.now + ACTIVE_ROUTE_TIMEOUT);
        }
    }
}

impl Routing for Aodv {
    fn policy(&self, config: &Config) -> Policy {
        Policy { overhears: config.protocol.needs_positions(), ..Policy::baseline(config) }
    }

    fn handle_message(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        message: Message<'_>,
    ) -> Result<(), WireError> {
        // A reply could not reach a suspect, and no route may lead through one.
        if cx.usable(heard.from).is_none() {
            return Ok(());
        }
        let forecast =
            if cx.config.protocol.needs_positions() { wire::forecast(message)? } else { None };
        let prospect = forecast.map(|it| cx.foresee(heard.from, it)).unwrap_or_default();
        let is_overheard = heard.addressing == Addressing::Overheard;
        match message.kind {
            Some(MessageKind::Reply) if is_overheard => {
                self.overhear(cx, heard, Reply::parse(message.value)?, prospect)
            }
            _ if is_overheard => {}
            Some(MessageKind::Request) => {
                self.handle_request(cx, heard, Request::parse(message.value)?, prospect)
            }
            Some(MessageKind::Reply) => {
                self.handle_reply(cx, heard, Reply::parse(message.value)?, prospect)
            }
            Some(MessageKind::Error) => {
                self.handle_error(cx, heard.from, RouteError::parse(message.value)?)
            }
            _ => {}
        }
        Ok(())
    }

    fn handle_delivery(&mut self, cx: &mut Context<'_>, packet: &Packet) {
        self.refresh_source(cx, packet);
    }

    fn next_hop(&mut self, cx: &mut Context<'_>, packet: &mut Packet) -> Option<NeighbourId> {
        if self.is_quiet(cx) {
            return None;
        }
        if cx.has_position() && packet.id.origin == cx.boot {
            self.keep_up(cx, packet.destination());
        }
        let route = self.routes.get(cx, packet.destination())?;
        let next_hop = route.path.carry(cx, packet)?;
        route.path.keep_until(cx.now + ACTIVE_ROUTE_TIMEOUT);
        self.refresh_source(cx, packet);
        Some(next_hop)
    }

    fn search(&mut self, cx: &mut Context<'_>, attempt: Attempt) -> Option<Duration> {
        if self.is_quiet(cx) {
            return self
                .quiet_until
                .filter(|_| !attempt.is_repair)
                .map(|until| until.since(cx.now));
        }
        // If there is still a way, its next hop is suspect. Only a fresher route could replace it.
        if let Some(route) = self.routes.get(cx, attempt.destination) {
            route.invalidate(cx, RemovalCause::NeighbourLost);
        }
        let (Ring { hop_limit, wait }, min_life) = self.ring(cx, attempt)?;
        let mut request = self.request(cx, attempt.destination, hop_limit)?;
        request.gratuitous |= attempt.expects_answer;
        upkeep::flood(cx, request, min_life);
        Some(wait)
    }

    fn repairs(&self, config: &Config, packet: &Packet) -> bool {
        match config.profile {
            Profile::Default => !config.has(Switch::NoLocalRepair),
            Profile::Paper => {
                self.routes.peek(packet.destination()).is_some_and(|route| route.path.is_repairable)
            }
        }
    }

    fn was_reachable(&self, now: Instant, destination: IpAddr) -> bool {
        self.routes.peek(destination).is_some_and(|route| route.path.was_reachable(now))
    }

    fn refuse(&mut self, cx: &mut Context<'_>, destination: IpAddr, to: Option<NeighbourId>) {
        if self.is_quiet(cx) {
            // Someone still routes through this node's earlier self.
            self.quiet_until = Some(cx.now + START_WAIT);
        }
        self.report_missing(cx, destination, to);
    }

    fn handle_neighbour_lost(&mut self, cx: &mut Context<'_>, neighbour: NeighbourId) {
        self.break_link(cx, neighbour);
    }

    fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        if !self.is_quiet(cx) {
            self.run_hellos(cx);
        }
    }

    fn poll_at(&self) -> Option<Instant> {
        match self.quiet_until {
            Some(until) => self.hellos.next.map(|next| next.max(until)),
            None => Some(Instant::default()),
        }
    }

    fn route(&self, now: Instant, _: &Neighbours, to: IpAddr) -> Option<RouteReport> {
        self.routes.peek(to)?.report(now)
    }

    fn destinations(&self) -> Vec<IpAddr> {
        self.routes.destinations()
    }

    fn tables(&self) -> Vec<TableReport> {
        vec![self.routes.report(), self.floods.report()]
    }
}
