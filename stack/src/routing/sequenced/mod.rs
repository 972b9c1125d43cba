//! DSLR, SLR, LSR, LSR-D and LSR-D-LR, from "On-demand Loop-Free Routing in Ad Hoc Networks Using
//! Source Sequence Numbers" by Rangarajan and Garcia-Luna-Aceves. docs/protocols.md lists each
//! departure from it.

mod discovery;
mod distance;
mod label;
mod label_set;
mod labelling;
#[expect(missing_docs, reason = "it is public only through the hidden `wire` module")]
pub mod wire;

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::request_cache::RequestCache;
use super::single_path::ring::Ring;
use super::single_path::{Memory, Paths, ROUTE_TIMEOUT};
use super::{Attempt, Context, Heard, Policy, Routing};
use crate::neighbour::Neighbours;
use crate::packet::Packet;
use crate::wire::{Message, MessageKind, WireError};
use crate::{Config, Instant, NeighbourId, Profile, Protocol, RouteReport, TableReport};
use discovery::Flood;
use labelling::Labelling;
use wire::{Reply, Request, RouteError};

pub(super) type Dslr = Sequenced<labelling::Unlabelled>;
pub(super) type Slr = Sequenced<label_set::EveryLabel>;
pub(super) type Lsr = Sequenced<label_set::SourceLabel>;
pub(super) type LsrD = Sequenced<distance::Distance>;

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Sequenced<L> {
    /// The paper's ID: that of the latest label that this node made.
    id: u64,
    paths: Paths<Window<L>>,
    floods: RequestCache<Flood>,
}

/// The computations whose replies a node may still accept for one destination, and its labels.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
struct Window<L> {
    /// The paper's SID.
    start: u64,
    labels: L,
}

impl<L: Labelling> Memory for Window<L> {
    /// Labels may be lost at any time.
    fn absorb(&mut self, evicted: Self) {
        self.start = self.start.max(evicted.start);
    }

    fn label(&self) -> Option<String> {
        self.labels.describe()
    }
}

impl<L: Labelling> Sequenced<L> {
    pub(super) fn new(config: &Config) -> Self {
        Self { id: 0, paths: Paths::new(config), floods: RequestCache::new(config.limits.requests) }
    }

    fn ring(&self, cx: &Context<'_>, attempt: Attempt) -> Option<Ring> {
        if attempt.is_repair && cx.config.profile == Profile::Paper {
            return (attempt.number == 0).then(|| Ring::of(cx, 1));
        }
        // With labels, a neighbour may answer however far the destination is.
        let last_hops =
            if L::RELAYS_ANSWER { 0 } else { self.paths.last_hops(attempt.destination) };
        Ring::after(cx, attempt.number, last_hops, self.was_reachable(cx.now, attempt.destination))
    }
}

impl<L: Labelling> Routing for Sequenced<L> {
    fn policy(&self, config: &Config) -> Policy {
        Policy::baseline(config)
    }

    fn handle_message(
        &mut self,
        cx: &mut Context<'_>,
        Heard { from, .. }: Heard,
        message: Message<'_>,
    ) -> Result<(), WireError> {
        match message.kind {
            // A reply could not reach a suspect.
            Some(MessageKind::Request) if cx.usable(from).is_some() => {
                self.handle_request(cx, from, Request::parse(message.value)?);
            }
            Some(MessageKind::Reply) => {
                self.handle_reply(cx, from, Reply::parse(message.value)?);
            }
            Some(MessageKind::Error) => {
                self.paths.handle_error(cx, from, RouteError::parse(message.value)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn next_hop(&mut self, cx: &mut Context<'_>, packet: &mut Packet) -> Option<NeighbourId> {
        let path = &mut self.paths.get(cx, packet.destination())?.path;
        path.carry(cx, packet).inspect(|_| path.keep_until(cx.now + ROUTE_TIMEOUT))
    }

    fn search(&mut self, cx: &mut Context<'_>, attempt: Attempt) -> Option<Duration> {
        let ring = self.ring(cx, attempt)?;
        self.paths.warn_precursors(cx, attempt);
        self.originate(cx, attempt.destination, ring.hop_limit);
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
        self.paths.break_link(cx, neighbour, cx.config.protocol == Protocol::LsrDLr);
    }

    fn route(&self, now: Instant, _: &Neighbours, to: IpAddr) -> Option<RouteReport> {
        self.paths.route(now, to)
    }

    fn destinations(&self) -> Vec<IpAddr> {
        self.paths.destinations()
    }

    fn tables(&self) -> Vec<TableReport> {
        vec![self.paths.report(), self.floods.report()]
    }
}
