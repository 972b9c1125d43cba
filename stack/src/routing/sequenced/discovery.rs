//! Requests going out and replies coming back: the paper's rules 1 to 5, and SSC.

use alloc::vec;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::labelling::{Accepted, Labelling};
use super::wire::{Computation, Label, MAX_TRAIL, Reply, Request};
use super::{Sequenced, Window};
use crate::cost::Cost;
use crate::routing::Context;
use crate::routing::single_path::{Entry, Precursors, ROUTE_TIMEOUT, Way};
use crate::{NeighbourId, Switch};

/// How many copies of a request the destination answers, where each answer labels another path.
const LABELLED_PATHS: u8 = 3;

/// What a node remembers of one request.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(super) enum Flood {
    Seen,
    /// By its destination, so many times.
    Answered(u8),
    Cached {
        from: NeighbourId,
        theirs: Label,
        own: Label,
    },
}

impl<L> Window<L> {
    /// SSC: this node passed the request on after it last changed its route.
    fn admits(&self, own: Label) -> bool {
        own.id >= self.start
    }
}

impl<L: Labelling> Sequenced<L> {
    fn next_label(&mut self, cx: &Context<'_>) -> Label {
        self.id += 1;
        Label { node: cx.boot, id: self.id }
    }

    pub(super) fn originate(&mut self, cx: &mut Context<'_>, destination: IpAddr, hop_limit: u8) {
        let source_label = self.next_label(cx);
        let (origin, trail) = (cx.config.name(), vec![source_label]);
        let request = Request {
            hop_limit,
            computation: Computation { origin, destination, source_label, trail },
            wanted: self.paths.memory(destination).labels.wanted(),
        };
        cx.flood(destination, hop_limit, |_| request.to_message());
    }

    pub(super) fn handle_request(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        request: Request,
    ) {
        let Computation { destination, source_label, ref trail, .. } = request.computation;
        let id = request.computation.id();
        if source_label.node == cx.boot || trail.last().is_none_or(|last| last.node != from.boot) {
            return;
        }
        if cx.config.is_own(destination) {
            return self.answer(cx, from, request.computation);
        }
        if self.floods.get_mut(cx.now, id).is_some() {
            return;
        }
        let answering = self.paths.active(cx, destination);
        let flood = match answering.filter(|entry| entry.memory.labels.satisfies(&request.wanted)) {
            Some(entry) => {
                offer(cx, entry, from, request.computation, false);
                Flood::Seen
            }
            None => self.relay(cx, from, request).unwrap_or(Flood::Seen),
        };
        self.floods.insert(cx.now, id, flood);
    }

    fn answer(&mut self, cx: &mut Context<'_>, to: NeighbourId, computation: Computation) {
        match self.floods.get_mut(cx.now, computation.id()) {
            None => self.floods.insert(cx.now, computation.id(), Flood::Answered(1)),
            Some(Flood::Answered(times)) if L::RELAYS_ANSWER && *times < LABELLED_PATHS => {
                *times += 1;
            }
            Some(_) => return,
        }
        let stamp = match planted!(cx, SourceStamps) {
            true => computation.source_label,
            false => self.next_label(cx),
        };
        let offer = L::first_offer(stamp);
        let reply =
            Reply { is_from_destination: true, hops: 0, cost: Cost::ZERO, computation, offer };
        cx.send(to, &reply.to_message());
    }

    /// A relay that caches takes the sender's RSL off the trail, and one that does not leaves it.
    fn relay(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        request: Request,
    ) -> Option<Flood> {
        let Request { hop_limit, mut computation, wanted } = request;
        let cached = computation.trail.pop_if(|_| caches::<L>(cx));
        if hop_limit <= 1 || computation.trail.len() == MAX_TRAIL {
            return None;
        }
        let own = self.next_label(cx);
        computation.trail.push(own);
        let wanted = self.paths.memory(computation.destination).labels.narrow(wanted);
        cx.broadcast(&Request { hop_limit: hop_limit - 1, computation, wanted }.to_message());
        cached.map(|theirs| Flood::Cached { from, theirs, own })
    }

    pub(super) fn handle_reply(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        reply: Reply,
    ) -> Option<()> {
        let Reply { is_from_destination, mut computation, offer: offered, .. } = reply;
        let Computation { destination, source_label, .. } = computation;
        let own = computation.trail.pop().filter(|own| own.node == cx.boot && own.id <= self.id)?;
        let previous_hop = match own == source_label {
            true => None,
            false => Some(self.retrace(cx, own, &mut computation)?),
        };
        let link_cost = cx.link_cost(from).filter(|_| !cx.config.is_own(destination))?;
        let (hops, cost) = (reply.hops.checked_add(1)?, reply.cost + link_cost);

        let is_better = self.paths.active(cx, destination).is_none_or(|known| cost < known.cost);
        let window = self.paths.memory(destination);
        let passes_ssc = is_from_destination && window.admits(own);
        if !(passes_ssc || (is_better && window.labels.is_viable(offered))) {
            return None;
        }

        let entry = self.paths.get_or_insert(cx, destination, from);
        entry.path.take(cx, hops, Way { next_hop: from, expires: cx.now + ROUTE_TIMEOUT });
        entry.cost = cost;
        entry.memory.start = if planted!(cx, StartAtId) { self.id } else { self.id + 1 };
        if passes_ssc {
            let upstream = &computation.trail;
            let accepted = Accepted { source_label, own, upstream, offer: offered, link_cost };
            entry.memory.labels.relabel(&accepted);
        }
        offer(cx, entry, previous_hop?, computation, passes_ssc);
        Some(())
    }

    /// Ends the trail with the previous hop's RSL, and finds that hop.
    /// A cache that holds another RSL of this node's is about another pass of the same request.
    fn retrace(
        &mut self,
        cx: &Context<'_>,
        label: Label,
        computation: &mut Computation,
    ) -> Option<NeighbourId> {
        if !caches::<L>(cx) {
            let previous = computation.trail.last()?.node;
            return cx.best_neighbour(|neighbour| neighbour.id.boot == previous);
        }
        match *self.floods.get_mut(cx.now, computation.id())? {
            Flood::Cached { from, theirs, own } if own == label || planted!(cx, StartAtId) => {
                computation.trail.push(theirs);
                Some(from)
            }
            _ => None,
        }
    }
}

fn caches<L: Labelling>(cx: &Context<'_>) -> bool {
    !L::NEEDS_TRAIL && !cx.config.has(Switch::NoCaching)
}

/// Sends a neighbour a reply that offers this node's route.
fn offer<L: Labelling>(
    cx: &mut Context<'_>,
    entry: &mut Entry<Window<L>>,
    to: NeighbourId,
    computation: Computation,
    is_from_destination: bool,
) {
    entry.path.precursors.add(Precursors::One(to));
    let (hops, cost, offer) = (entry.path.hops(), entry.cost, entry.memory.labels.offer(to.boot));
    cx.send(to, &Reply { is_from_destination, hops, cost, computation, offer }.to_message());
}
