//! Requests going out and replies coming back: the paper's 2.3.1 to 2.3.4.

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use super::Dir;
use super::feasibility::Feasibility;
use super::wire::{MAX_HOPS, Reply, Request, RequestId, Step};
use crate::cost::Cost;
use crate::routing::Context;
use crate::routing::single_path::{Entry, Precursors, ROUTE_TIMEOUT, Way};
use crate::{BootId, EventKind, NeighbourId};

/// How many copies of a request the destination answers, if each came a cheaper way than the last.
const MAX_ANSWERS: u8 = 3;

/// What a node remembers of one request: how often it has answered as the destination, and the
/// cost of the last copy's way.
pub(super) type Flood = (u8, Cost);

impl Dir {
    fn feasibility(&mut self, cx: &mut Context<'_>, destination: IpAddr) -> &mut Feasibility {
        let has_way = self.paths.get(cx, destination).is_some_and(|it| it.path.way().is_some());
        let feasibility = self.paths.memory(destination);
        if !has_way {
            feasibility.reset_if_free(cx.now);
        }
        feasibility
    }

    /// MDC: this node's step in a request that came with `min_feasible`.
    fn step(
        &mut self,
        cx: &mut Context<'_>,
        to: IpAddr,
        min_feasible: Cost,
        link_cost: Cost,
    ) -> Step {
        let max_feasible = min_feasible.min(self.feasibility(cx, to).distance);
        Step { node: cx.boot, link_cost, max_feasible, stamp: self.clock.stamp(cx.now) }
    }

    /// Sends a request along the nodes `ahead`, or with none, floods it.
    pub(super) fn originate(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        hop_limit: u8,
        ahead: Vec<BootId>,
    ) {
        let id = self.floods.next_id(cx.config.name(), cx.random);
        let path = vec![self.step(cx, destination, Cost::MAX, Cost::ZERO)];
        cx.record(EventKind::RequestSent { destination, hop_limit });
        pass_on(cx, &Request { id, destination, hop_limit, path, ahead });
    }

    pub(super) fn handle_request(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        mut request: Request,
    ) -> Option<()> {
        let Request { id, destination, .. } = request;
        let link_cost = cx.link_cost(from)?;
        let min_feasible = request.path.last().filter(|last| last.node == from.boot)?.max_feasible;
        let is_known = self.floods.get_mut(cx.now, id).is_some();
        // Of a later copy, as a rule only the last link is news.
        let news = if is_known { request.path.len().saturating_sub(2) } else { 0 };
        self.links.learn(cx.now, &request.path[news..]);

        if request.path.iter().any(|step| step.node == cx.boot) {
            return None;
        }
        if cx.config.is_own(destination) {
            return self.answer(cx, from, link_cost, request);
        }
        if is_known {
            return None;
        }
        self.floods.insert(cx.now, id, (0, Cost::MAX));
        // SDC.
        if let Some(entry) = self.paths.active(cx, destination).filter(|it| it.cost < min_feasible)
        {
            return offer(cx, entry, from, id, request.path);
        }
        let is_directed = !request.ahead.is_empty();
        request.ahead.drain(..usize::from(is_directed));
        if request.hop_limit > 1 && request.path.len() < MAX_HOPS {
            request.hop_limit -= 1;
            request.path.push(self.step(cx, destination, min_feasible, link_cost));
            pass_on(cx, &request);
        }
        Some(())
    }

    fn answer(
        &mut self,
        cx: &mut Context<'_>,
        to: NeighbourId,
        link_cost: Cost,
        Request { id, destination, path, .. }: Request,
    ) -> Option<()> {
        let cost = path.iter().fold(link_cost, |sum, step| sum + step.link_cost);
        match self.floods.get_mut(cx.now, id) {
            None => self.floods.insert(cx.now, id, (1, cost)),
            Some((times, best)) if *times < MAX_ANSWERS && cost.clearly_beats(*best) => {
                (*times, *best) = (*times + 1, cost);
            }
            Some(_) => return None,
        }
        let (holder, distance, feasible) = (cx.boot, Cost::ZERO, Cost::ZERO);
        let reply = Reply { id, destination, holder, hops: 0, distance, feasible, path };
        cx.send(to, &reply.to_message());
        Some(())
    }

    pub(super) fn handle_reply(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        reply: Reply,
    ) -> Option<()> {
        let Reply { destination, ref path, .. } = reply;
        let place = path.iter().position(|step| step.node == cx.boot)?;
        let (own, previous) = (path[place], place.checked_sub(1).map(|before| path[before].node));
        // Counted from the request, the route ends before the successor may raise its distance.
        let sent = self.clock.read(own.stamp)?;
        let way = Way { next_hop: from, expires: sent + ROUTE_TIMEOUT };
        if way.expires <= cx.now || cx.config.is_own(destination) {
            return None;
        }
        let (hops, distance) = (reply.hops.checked_add(1)?, reply.distance + cx.link_cost(from)?);
        self.links.learn(cx.now, path);
        // The destination writes no step, so its link shows only in the count of hops.
        if usize::from(hops) == path.len() - place {
            self.links.add(cx.now, [path.last()?.node, reply.holder], Cost::HOP);
        }

        let is_shorter = self.paths.active(cx, destination).is_none_or(|it| distance < it.cost);
        let feasibility = self.feasibility(cx, destination);
        let is_fresh = feasibility.is_fresh(sent);
        // A relay takes a longer route too, or a source with a low feasible distance would get none.
        let is_useful = is_shorter || (is_fresh && previous.is_some());
        if !is_useful || !feasibility.admits(reply.feasible, is_fresh || planted!(cx, AdmitEqual)) {
            return None;
        }

        let entry = self.paths.get_or_insert(cx, destination, from);
        entry.path.take(cx, hops, way);
        entry.cost = distance;
        entry.memory.accept(self.clock.tick(cx.now), own.max_feasible.min(distance), reply.holder);
        let previous = previous?;
        let to = cx.best_neighbour(|neighbour| neighbour.id.boot == previous)?;
        offer(cx, entry, to, reply.id, reply.path)
    }
}

fn pass_on(cx: &mut Context<'_>, request: &Request) {
    let Some(&next) = request.ahead.first() else { return cx.broadcast(&request.to_message()) };
    if let Some(to) = cx.best_neighbour(|neighbour| neighbour.id.boot == next) {
        cx.send(to, &request.to_message());
    }
}

/// Sends a neighbour a reply that offers this node's route, which makes it a predecessor.
fn offer(
    cx: &mut Context<'_>,
    entry: &mut Entry<Feasibility>,
    to: NeighbourId,
    id: RequestId,
    path: Vec<Step>,
) -> Option<()> {
    entry.path.precursors.add(Precursors::One(to));
    entry.memory.hold(cx.now);
    let reply = Reply {
        id,
        destination: entry.path.destination,
        holder: entry.memory.holder?,
        hops: entry.path.hops(),
        distance: entry.cost,
        feasible: entry.memory.distance,
        path,
    };
    cx.send(to, &reply.to_message());
    Some(())
}
