//! Requests going out and replies coming back: RFC 3561, 6.3 to 6.7.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::outlook::{self, LEAST_CREDIBLE_LIFE};
use super::route::{News, Route};
use super::wire::{self, Reply, Request};
use super::{ACTIVE_ROUTE_TIMEOUT, Aodv, MY_ROUTE_TIMEOUT};
use crate::position::HORIZON;
use crate::routing::foresight::Prospect;
use crate::routing::single_path::Precursors;
use crate::routing::single_path::ring::{NET_DIAMETER, NET_TRAVERSAL_TIME};
use crate::routing::{Addressing, Context, Heard, NODE_TRAVERSAL_TIME};
use crate::{NeighbourId, Profile};

/// What a node remembers of one request.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Flood {
    destination: IpAddr,
    /// Who sent it, if it left no route back. An origin that has restarted counts from 0 again.
    stranded: Option<NeighbourId>,
}

impl Aodv {
    /// A new request, unless this node has no address of the destination's family to ask from.
    pub(super) fn request(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        hop_limit: u8,
    ) -> Option<Request> {
        let origin = cx.config.address_like(destination)?;
        self.sequence = self.sequence.next();
        Some(Request {
            hop_limit,
            gratuitous: cx.config.profile == Profile::Default,
            destination_only: false,
            hops: 0,
            id: self.floods.next_id(origin, cx.random),
            origin_sequence: self.sequence,
            destination,
            destination_sequence: self.routes.sequence(cx, destination),
        })
    }

    pub(super) fn handle_request(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        request: Request,
        prospect: Prospect,
    ) {
        self.meet(cx, heard, prospect, ACTIVE_ROUTE_TIMEOUT);
        let Request { id, destination, .. } = request;
        // One that falls short is not remembered, since a copy may yet come by a better way.
        if cx.config.is_own(id.origin)
            || self.floods.get_mut(cx.now, id).is_some()
            || prospect.falls_short()
        {
            return;
        }
        let Some(hops) = request.hops.checked_add(1) else { return };

        let timeout =
            (NET_TRAVERSAL_TIME * 2).saturating_sub(NODE_TRAVERSAL_TIME * 2 * hops.into());
        let back = News::new(cx.now, (heard.from, hops), prospect.life, timeout);
        let route = self.routes.get_or_insert(cx, id.origin, heard.from);
        route.learn(cx, request.origin_sequence, back);
        let stranded = (route.sequence() != Some(request.origin_sequence)).then_some(heard.from);
        self.floods.insert(cx.now, id, Flood { destination, stranded });

        if self.is_quiet(cx) {
            return;
        }
        if cx.config.is_own(destination) {
            self.sequence = self.sequence.at_least(request.destination_sequence);
            let ends = (destination, id.origin);
            cx.send(heard.from, &self.own_reply(cx, ends, MY_ROUTE_TIMEOUT, NET_DIAMETER));
        } else if self.answer_from_table(cx, heard.from, &request, prospect.min_life).is_none() {
            self.relay(cx, heard, Request { hops, ..request }, prospect);
        }
    }

    /// Passes a request on: to all, or if it is a probe, along the route that it is checking.
    fn relay(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        mut request: Request,
        Prospect { mut life, min_life, .. }: Prospect,
    ) -> Option<()> {
        request.hop_limit = request.hop_limit.checked_sub(1).filter(|&left| left > 0)?;
        let known = self.routes.sequence(cx, request.destination);
        let wanted = request.destination_sequence.map(|wanted| wanted.at_least(known));
        request.destination_sequence = wanted.or(known);
        if !cx.config.protocol.needs_positions() {
            cx.broadcast(&request.to_message());
            return Some(());
        }

        // It offers the way back that this node has chosen, which need not be the way it came.
        let back = self.routes.get(cx, request.id.origin);
        if let Some(back) = back.filter(|back| back.sequence() == Some(request.origin_sequence)) {
            (request.hops, life) = (back.advertise(request.hops), back.life(cx.now));
        }
        let message = cx.with_forecast(request.to_message(), life, min_life);
        if heard.addressing == Addressing::Unicast {
            let onward = self.routes.get(cx, request.destination)?.path.usable(cx)?;
            cx.send(onward.next_hop, &message);
        } else {
            cx.broadcast(&message);
        }
        Some(())
    }

    /// Notes the one-hop route to the sender of a message.
    fn meet(&mut self, cx: &mut Context<'_>, heard: Heard, prospect: Prospect, timeout: Duration) {
        if !cx.config.is_own(heard.name) {
            let news = News::new(cx.now, (heard.from, 1), prospect.link, timeout);
            self.routes.get_or_insert(cx, heard.name, heard.from).learn_adjacent(cx, news);
        }
    }

    /// The message by which this node, as `destination`, offers itself to `origin`.
    pub(super) fn own_reply(
        &self,
        cx: &Context<'_>,
        (destination, origin): (IpAddr, IpAddr),
        lifetime: Duration,
        hop_limit: u8,
    ) -> Vec<u8> {
        let reply = Reply {
            wants_ack: false,
            hops: 0,
            destination,
            sequence: self.sequence,
            origin,
            lifetime_ms: lifetime.as_millis() as u32,
        };
        cx.with_forecast(reply.to_message(hop_limit), Some(HORIZON), Duration::ZERO)
    }

    /// Answers for the destination, if this node's route is fresh enough and will last.
    fn answer_from_table(
        &mut self,
        cx: &mut Context<'_>,
        asker: NeighbourId,
        request: &Request,
        min_life: Duration,
    ) -> Option<()> {
        let route =
            self.routes.get(cx, request.destination).filter(|_| !request.destination_only)?;
        let (way, sequence) = route.offer(cx)?;
        if way.next_hop == asker
            || request.destination_sequence.is_some_and(|wanted| wanted.is_after(sequence))
            || route.life(cx.now).is_some_and(|life| life < min_life.max(LEAST_CREDIBLE_LIFE))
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

    pub(super) fn handle_reply(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        reply: Reply,
        prospect: Prospect,
    ) {
        if reply.wants_ack {
            cx.send(heard.from, &wire::reply_ack());
        }
        let lifetime = Duration::from_millis(reply.lifetime_ms.into()).min(MY_ROUTE_TIMEOUT);
        let is_hello = heard.addressing == Addressing::Broadcast;
        self.meet(cx, heard, prospect, if is_hello { lifetime } else { ACTIVE_ROUTE_TIMEOUT });
        let Some(hops) = reply.hops.checked_add(1).filter(|_| !cx.config.is_own(reply.destination))
        else {
            return;
        };
        let news = News::new(cx.now, (heard.from, hops), prospect.life, lifetime);
        let route = self.routes.get_or_insert(cx, reply.destination, heard.from);
        let repaired_from = route.path.is_repairable.then(|| route.path.hops());
        route.learn(cx, reply.sequence, news);
        if route.path.way().is_some()
            && repaired_from.is_some_and(|before| route.path.hops() > before)
        {
            self.report_longer(cx, reply.destination);
        }
        if !is_hello && !cx.config.is_own(reply.origin) && !self.is_quiet(cx) {
            self.pass_back(cx, heard.from, &reply);
        }
    }

    /// Caches the routes that a reply for another node shows, where they will last (2.4.2).
    pub(super) fn overhear(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        reply: Reply,
        prospect: Prospect,
    ) {
        if outlook::keep_for(prospect.link).is_some() && self.routes.has_room_for(heard.name) {
            self.meet(cx, heard, prospect, ACTIVE_ROUTE_TIMEOUT);
        }
        if let Some(timeout) = outlook::keep_for(prospect.life)
            && let Some(hops) = reply.hops.checked_add(1)
            && !cx.config.is_own(reply.destination)
            && self.routes.has_room_for(reply.destination)
        {
            let news = News::new(cx.now, (heard.from, hops), prospect.life, timeout);
            let route = self.routes.get_or_insert(cx, reply.destination, heard.from);
            // Nobody waits for this node to pass it on, so it need not take a worse one for being fresh.
            if route.prefers(cx.now, news) || route.path.leads_through(heard.from) {
                route.learn(cx, reply.sequence, news);
            }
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
        hops: route.advertise(route.path.hops()),
        destination: route.path.destination,
        sequence,
        origin,
        lifetime_ms: way.expires.since(cx.now).as_millis() as u32,
    };
    let life = route.life(cx.now);
    cx.send(to, &cx.with_forecast(reply.to_message(NET_DIAMETER), life, Duration::ZERO));
    Some(())
}
