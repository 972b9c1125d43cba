//! DIR, from "Achieving Loop-Free Incremental Routing in Ad Hoc Networks" by Rangarajan and
//! Garcia-Luna-Aceves. docs/protocols.md lists each departure from it.

mod clock;
mod discovery;
mod feasibility;
mod link_cache;
#[expect(missing_docs, reason = "it is public only through the hidden `wire` module")]
pub mod wire;

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::request_cache::RequestCache;
use super::single_path::ring::Ring;
use super::single_path::{Entry, Paths, ROUTE_TIMEOUT};
use super::{Attempt, Context, Heard, Policy, Routing};
use crate::neighbour::Neighbours;
use crate::packet::{Packet, Receipt};
use crate::table::Table;
use crate::wire::{Message, MessageKind, WireError};
use crate::{BootId, Config, Instant, NeighbourId, RouteReport, Switch, TableReport};
use clock::Clock;
use discovery::Flood;
use feasibility::Feasibility;
use link_cache::LinkCache;
use wire::{MAX_HOPS, Reply, Request, RouteError};

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Dir {
    clock: Clock,
    paths: Paths<Feasibility>,
    floods: RequestCache<Flood>,
    links: LinkCache,
    /// The destinations whose latest search began with a directed request.
    directed: Table<IpAddr, ()>,
}

impl Dir {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            clock: Clock::default(),
            paths: Paths::new(config),
            floods: RequestCache::new(config.limits.requests),
            links: LinkCache::new(config.limits.requests),
            directed: Table::new(config.limits.searches),
        }
    }

    /// The nodes for a directed request to pass, if a way to the destination is known.
    fn direction(&mut self, cx: &Context<'_>, destination: IpAddr) -> Option<Vec<BootId>> {
        let holder = self.paths.memory(destination).holder?;
        if cx.config.has(Switch::NoDirectedRequests) {
            return None;
        }
        self.links.way_to(cx, holder).filter(|way| (1..=MAX_HOPS).contains(&way.len()))
    }
}

impl Routing for Dir {
    fn policy(&self, config: &Config) -> Policy {
        Policy { wants_receipts: true, ..Policy::baseline(config) }
    }

    fn handle_message(
        &mut self,
        cx: &mut Context<'_>,
        Heard { from, .. }: Heard,
        message: Message<'_>,
    ) -> Result<(), WireError> {
        match message.kind {
            Some(MessageKind::Request) => {
                self.handle_request(cx, from, Request::parse(message.value)?);
            }
            Some(MessageKind::Reply) => {
                self.handle_reply(cx, from, Reply::parse(message.value)?);
            }
            Some(MessageKind::Error) => {
                let error = RouteError::parse(message.value)?;
                error.broken_link.into_iter().for_each(|ends| self.links.forget(ends));
                self.paths.handle_error(cx, from, error);
            }
            _ => {}
        }
        Ok(())
    }

    /// Its acknowledgement renews the sender's route, whatever becomes of it here.
    fn handle_transit(&mut self, cx: &mut Context<'_>, packet: &Packet) {
        self.paths.memory(packet.destination()).hold(cx.now);
    }

    /// Nothing else renews a route, so it never outlasts the successor's hold.
    fn handle_receipt(&mut self, cx: &mut Context<'_>, from: NeighbourId, receipt: Receipt) {
        if let Some(Entry { path, .. }) = self.paths.get(cx, receipt.destination)
            && path.leads_through(from)
        {
            path.keep_until(receipt.launched + ROUTE_TIMEOUT);
        }
    }

    fn next_hop(&mut self, cx: &mut Context<'_>, packet: &mut Packet) -> Option<NeighbourId> {
        self.paths.get(cx, packet.destination())?.path.carry(cx, packet)
    }

    fn search(&mut self, cx: &mut Context<'_>, attempt: Attempt) -> Option<Duration> {
        let Attempt { destination, number, .. } = attempt;
        let ahead = (number == 0).then(|| self.direction(cx, destination)).flatten();
        if ahead.is_some() {
            self.directed.touch_or_insert(destination, || ());
        } else if number == 0 {
            self.directed.remove(&destination);
        }
        let ring = match &ahead {
            Some(ahead) => Ring::of(cx, ahead.len() as u8),
            // Any relay may answer, so a wide first ring would bring a storm of replies.
            None => {
                let was_reachable = self.was_reachable(cx.now, destination);
                let rings = number - usize::from(self.directed.get(&destination).is_some());
                Ring::after(cx, rings, 0, was_reachable)?
            }
        };
        self.paths.warn_precursors(cx, attempt);
        self.originate(cx, destination, ring.hop_limit, ahead.unwrap_or_default());
        Some(ring.jittered_wait(cx))
    }

    fn repairs(&self, config: &Config, packet: &Packet) -> bool {
        self.paths.repairs(config, packet.destination())
    }

    fn was_reachable(&self, now: Instant, destination: IpAddr) -> bool {
        self.paths.was_reachable(now, destination)
    }

    fn refuse(&mut self, cx: &mut Context<'_>, destination: IpAddr, to: Option<NeighbourId>) {
        self.paths.refuse(cx, destination, to);
    }

    fn handle_neighbour_lost(&mut self, cx: &mut Context<'_>, neighbour: NeighbourId) {
        self.paths.break_link(cx, neighbour, false);
    }

    fn route(&self, now: Instant, _: &Neighbours, to: IpAddr) -> Option<RouteReport> {
        self.paths.route(now, to)
    }

    fn destinations(&self) -> Vec<IpAddr> {
        self.paths.destinations()
    }

    fn tables(&self) -> Vec<TableReport> {
        vec![self.paths.report(), self.floods.report(), self.links.report()]
    }
}
