//! Requests going out and replies coming back: RFC 3561, 6.3 to 6.7.

use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::route::Route;
use super::wire::{self, Reply, Request};
use super::{ACTIVE_ROUTE_TIMEOUT, Aodv, MY_ROUTE_TIMEOUT};
use crate::routing::single_path::ring::{NET_DIAMETER, NET_TRAVERSAL_TIME};
use crate::routing::single_path::{Precursors, Way};
use crate::routing::{Addressing, Attempt, Context, Heard, NODE_TRAVERSAL_TIME};
use crate::{NeighbourId, Profile};

/// What a node remembers of one request.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Flood {
    destination: IpAddr,
    /// Who sent it, if it left no route back. An origin that has restarted counts from 0 again.
    stranded: Option<NeighbourId>,
}

impl Aodv {
    /// Broadcasts a request, unless this node has no address of the destination's family to ask from.
    pub(super) fn originate(
        &mut self,
        cx: &mut Context<'_>,
        attempt: Attempt,
        hop_limit: u8,
    ) -> Option<()> {
        let destination = attempt.destination;
        let origin = cx.config.address_like(destination)?;
        self.sequence = self.sequence.next();
        let request = Request {
            hop_limit,
            gratuitous: attempt.expects_answer || cx.config.profile == Profile::Default,
            destination_only: false,
            hops: 0,
            id: self.floods.next_id(origin, cx.random),
            origin_sequence: self.sequence,
            destination,
            destination_sequence: self.routes.sequence(cx, destination),
        };
        cx.flood(destination, hop_limit, |_| request.to_message());
        Some(())
    }

    pub(super) fn handle_request(&mut self, cx: &mut Context<'_>, heard: Heard, request: Request) {
        self.meet(cx, heard, ACTIVE_ROUTE_TIMEOUT);
        let Request { id, destination, .. } = request;
        if cx.config.is_own(id.origin) || self.floods.get_mut(cx.now, id).is_some() {
            return;
        }
        let Some(hops) = request.hops.checked_add(1) else { return };

        let lifetime =
            (NET_TRAVERSAL_TIME * 2).saturating_sub(NODE_TRAVERSAL_TIME * 2 * hops.into());
        let back = Way { next_hop: heard.from, expires: cx.now + lifetime };
        let route = self.routes.get_or_insert(cx, id.origin, heard.from);
        route.learn(cx, request.origin_sequence, hops, back);
        let stranded = (route.sequence() != Some(request.origin_sequence)).then_some(heard.from);
        self.floods.insert(cx.now, id, Flood { destination, stranded });

        if self.is_quiet(cx) {
            return;
        }
        if cx.config.is_own(destination) {
            self.sequence = self.sequence.at_least(request.destination_sequence);
            let reply = self.own_reply(destination, id.origin, MY_ROUTE_TIMEOUT);
            cx.send(heard.from, &reply.to_message(NET_DIAMETER));
        } else if self.answer_from_table(cx, heard.from, &request).is_none()
            && request.hop_limit > 1
        {
            let known = self.routes.sequence(cx, destination);
            let wanted = request.destination_sequence.map(|wanted| wanted.at_least(known));
            let hop_limit = request.hop_limit - 1;
            let relayed =
                Request { hop_limit, hops, destination_sequence: wanted.or(known), ..request };
            cx.broadcast(&relayed.to_message());
        }
    }

    /// Notes the one-hop route to the sender of a message.
    fn meet(&mut self, cx: &mut Context<'_>, heard: Heard, lifetime: Duration) {
        if !cx.config.is_own(heard.name) {
            let way = Way { next_hop: heard.from, expires: cx.now + lifetime };
            self.routes.get_or_insert(cx, heard.name, heard.from).learn_adjacent(cx, way);
        }
    }

    pub(super) fn own_reply(
        &self,
        destination: IpAddr,
        origin: IpAddr,
        lifetime: Duration,
    ) -> Reply {
        let lifetime_ms = lifetime.as_millis() as u32;
        Reply {
            wants_ack: false,
            hops: 0,
            destination,
            sequence: self.sequence,
            origin,
            lifetime_ms,
        }
    }

    /// Answers for the destination, if this node's route is fresh enough.
    fn answer_from_table(
        &mut self,
        cx: &mut Context<'_>,
        asker: NeighbourId,
        request: &Request,
    ) -> Option<()> {
        let route =
            self.routes.get(cx, request.destination).filter(|_| !request.destination_only)?;
        let (way, sequence) = route.offer(cx)?;
        if way.next_hop == asker
            || request.destination_sequence.is_some_and(|wanted| wanted.is_after(sequence))
        {
            return None;
        }
        offer(cx, route, request.id.origin, asker)?;

        if let Some(back) = self.routes.get(cx, request.id.origin) {
            back.path.precursors.add(Precursors::One(way.next_hop));
            if request.gratuitous {
                offer(cx, back, request.destination, way.next_hop);
            }
        }
        Some(())
    }

    pub(super) fn handle_reply(&mut self, cx: &mut Context<'_>, heard: Heard, reply: Reply) {
        if reply.wants_ack {
            cx.send(heard.from, &wire::reply_ack());
        }
        let lifetime = Duration::from_millis(reply.lifetime_ms.into()).min(MY_ROUTE_TIMEOUT);
        let is_hello = heard.addressing == Addressing::Broadcast;
        self.meet(cx, heard, if is_hello { lifetime } else { ACTIVE_ROUTE_TIMEOUT });
        let Some(hops) = reply.hops.checked_add(1).filter(|_| !cx.config.is_own(reply.destination))
        else {
            return;
        };
        let way = Way { next_hop: heard.from, expires: cx.now + lifetime };
        let route = self.routes.get_or_insert(cx, reply.destination, heard.from);
        let repaired_from = route.path.is_repairable.then(|| route.path.hops());
        route.learn(cx, reply.sequence, hops, way);
        if route.path.way().is_some()
            && repaired_from.is_some_and(|before| route.path.hops() > before)
        {
            self.report_longer(cx, reply.destination);
        }
        if !is_hello && !cx.config.is_own(reply.origin) && !self.is_quiet(cx) {
            self.pass_back(cx, heard.from, &reply);
        }
    }

    /// Sends this node's own route on towards the origin. It is at least as good as the reply's, and
    /// the origin needs one whether or not the reply was news here.
    fn pass_back(&mut self, cx: &mut Context<'_>, from: NeighbourId, reply: &Reply) -> Option<()> {
        let to = self.stranded_asker(cx, reply).or_else(|| {
            let back = self.routes.get(cx, reply.origin)?;
            back.path.keep_until(cx.now + ACTIVE_ROUTE_TIMEOUT);
            back.path.precursors.add(Precursors::One(from));
            Some(back.path.way()?.next_hop)
        })?;
        let route = self.routes.get(cx, reply.destination)?;
        route.path.way().filter(|way| way.next_hop != to && to != from)?;
        offer(cx, route, reply.origin, to)
    }

    /// The sender of a request that left no route back. Each is named once, so that a reply cannot
    /// circle between these and the table's routes.
    fn stranded_asker(&mut self, cx: &Context<'_>, reply: &Reply) -> Option<NeighbourId> {
        let floods = self.floods.iter(cx.now).filter(|(id, ..)| id.origin == reply.origin);
        let (latest, ..) =
            floods.filter(|(.., flood)| flood.destination == reply.destination).last()?;
        self.floods.get_mut(cx.now, latest)?.stranded.take()
    }
}

/// Sends a neighbour a reply for `origin` that offers `route`, if that may be offered.
fn offer(cx: &mut Context<'_>, route: &mut Route, origin: IpAddr, to: NeighbourId) -> Option<()> {
    let (way, sequence) = route.offer(cx)?;
    route.path.precursors.add(Precursors::One(to));
    let reply = Reply {
        wants_ack: false,
        hops: route.path.hops(),
        destination: route.path.destination,
        sequence,
        origin,
        lifetime_ms: way.expires.since(cx.now).as_millis() as u32,
    };
    cx.send(to, &reply.to_message(NET_DIAMETER));
    Some(())
}
