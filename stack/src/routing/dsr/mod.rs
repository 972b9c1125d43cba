//! DSR, from "The Dynamic Source Routing Protocol (DSR) for Mobile Ad Hoc Networks for IPv4"
//! (RFC 4728) by Johnson, Hu and Maltz, and EDSR, from "An Extended Dynamic Source Routing Scheme in
//! Ad Hoc Wireless Networks" by Wu. docs/protocols.md lists each departure from them.

mod cache;
mod delayed;
mod discovery;
mod edsr;
mod forward;
mod names;
mod routes;
#[expect(missing_docs, reason = "it is public only through the hidden `wire` module")]
pub mod wire;

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::request_cache::RequestCache;
use super::route_table::RouteTable;
use super::{Addressing, Attempt, Context, Heard, Policy, Routing, ring_wait};
use crate::neighbour::Neighbours;
use crate::packet::Packet;
use crate::rate::RateLimit;
use crate::table::Table;
use crate::wire::{Message, MessageKind, WireError};
use crate::{Config, Instant, NeighbourId, Profile, RemovalCause, RouteReport, TableReport};
use delayed::Delayed;
use discovery::Flood;
use routes::Routes;
use wire::{CachedAnswers, MAX_NODES, Reply, Request, RouteError};

const WIDEST_RING: u8 = MAX_NODES as u8 - 1;

// RFC 4728's constants.
const NONPROP_REQUEST_TIMEOUT: Duration = Duration::from_millis(30);
const REQUEST_PERIOD: Duration = Duration::from_millis(500);
const MAX_REQUEST_PERIOD: Duration = Duration::from_secs(10);
const MAX_REQUEST_REXMT: usize = 16;

/// How many floods the default profile spends on an unknown destination.
const DEFAULT_FLOODS: usize = 6;
/// After this many, EDSR takes any cached route, as DSR does.
const FLOODS_FOR_TWO_ROUTES: usize = 2;
const ERRORS_PER_SECOND: u32 = 100;

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Dsr {
    cache: RouteTable<Routes>,
    floods: RequestCache<Flood>,
    delayed: Delayed,
    /// Which neighbour last went by each name.
    neighbours: Table<IpAddr, NeighbourId>,
    errors: RateLimit,
    /// The latest broken link on a route of this node's, until a request has told the mesh.
    last_break: Option<[IpAddr; 2]>,
    /// EDSR: the numbers of the latest request whose answers overlapped, and of its repeat.
    retried: Option<[u32; 2]>,
}

impl Dsr {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            cache: RouteTable::new(config.limits.destinations),
            floods: RequestCache::new(config.limits.requests),
            delayed: Delayed::default(),
            neighbours: Table::new(config.limits.neighbours),
            errors: RateLimit::per_second(ERRORS_PER_SECOND),
            last_break: None,
            retried: None,
        }
    }

    /// How long to wait for a flood that follows so many `failures`, unless they are too many.
    fn flood_wait(&self, cx: &Context<'_>, to: IpAddr, failures: usize) -> Option<Duration> {
        match cx.config.profile {
            Profile::Paper => (failures <= MAX_REQUEST_REXMT)
                .then(|| MAX_REQUEST_PERIOD.min(REQUEST_PERIOD * (1 << failures))),
            Profile::Default => (failures < DEFAULT_FLOODS || self.was_reachable(cx.now, to))
                .then(|| ring_wait(cx, WIDEST_RING)),
        }
    }
}

impl Routing for Dsr {
    fn policy(&self, config: &Config) -> Policy {
        // Enough for eight hops in one range of addresses.
        let route_bytes = if config.name().is_ipv4() { 32 } else { 44 };
        Policy { overhears: true, salvages: true, route_bytes, ..Policy::baseline(config) }
    }

    fn handle_message(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        message: Message<'_>,
    ) -> Result<(), WireError> {
        // A reply could not reach a suspect, and no route may lead through one.
        let is_usable = cx.usable(heard.from).is_some();
        match message.kind {
            Some(MessageKind::Request)
                if is_usable && heard.addressing != Addressing::Overheard =>
            {
                let flood = self.floods.get_mut(cx.now, Request::peek_id(message.value)?);
                if !matches!(flood, Some(Flood::Done)) {
                    self.handle_request(cx, heard, Request::parse(message.value)?);
                }
            }
            Some(MessageKind::Reply) if is_usable => {
                self.handle_reply(cx, heard, Reply::parse(message.value)?);
            }
            Some(MessageKind::Error) => {
                self.handle_error(cx, heard, RouteError::parse(message.value)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn next_hop(&mut self, cx: &mut Context<'_>, packet: &mut Packet) -> Option<NeighbourId> {
        match packet.hops_travelled() {
            0 => self.start_route(cx, packet, 0),
            _ => self.relay(cx, packet),
        }
    }

    /// DSR asks its neighbours first. They could not give EDSR two routes.
    fn search(&mut self, cx: &mut Context<'_>, attempt: Attempt) -> Option<Duration> {
        let Attempt { destination, number, .. } = attempt;
        let Some(failures) = number.checked_sub((!edsr::is_on(cx.config)).into()) else {
            self.originate(cx, destination, 1, CachedAnswers::Matching);
            let is_paper = cx.config.profile == Profile::Paper;
            return Some(if is_paper { NONPROP_REQUEST_TIMEOUT } else { ring_wait(cx, 1) });
        };
        let wait = self.flood_wait(cx, destination, failures)?;
        let falls_back = edsr::is_on(cx.config) && failures >= FLOODS_FOR_TWO_ROUTES;
        let answers = if falls_back { CachedAnswers::Any } else { CachedAnswers::Matching };
        self.originate(cx, destination, WIDEST_RING, answers);
        Some(wait)
    }

    fn repairs(&self, config: &Config, packet: &Packet) -> bool {
        config.profile == Profile::Default && forward::next_salvage(packet).is_some()
    }

    fn was_reachable(&self, now: Instant, destination: IpAddr) -> bool {
        self.cache.peek(destination).is_some_and(|routes| routes.was_reachable(now))
    }

    /// A break was reported when it was found. A source route holds after a restart, so a neighbour
    /// that meant this node's earlier self need only learn its name.
    fn refuse(&mut self, cx: &mut Context<'_>, _: IpAddr, to: Option<NeighbourId>) {
        to.into_iter().for_each(|neighbour| cx.echo(neighbour));
    }

    fn handle_neighbour_lost(&mut self, cx: &mut Context<'_>, gone: NeighbourId) {
        self.cache.lose(cx, gone, |cx, routes| {
            routes.remove(cx, RemovalCause::NeighbourLost, |route| route.next_hop == gone);
        });
    }

    fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        self.run_due(cx);
    }

    fn poll_at(&self) -> Option<Instant> {
        self.delayed.poll_at()
    }

    fn route(&self, now: Instant, neighbours: &Neighbours, to: IpAddr) -> Option<RouteReport> {
        self.cache.peek(to)?.report(now, neighbours)
    }

    fn destinations(&self) -> Vec<IpAddr> {
        self.cache.destinations()
    }

    fn tables(&self) -> Vec<TableReport> {
        vec![self.cache.report(), self.floods.report()]
    }
}
