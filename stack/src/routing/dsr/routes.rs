//! The source routes that a node holds for one destination.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::iter;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::wire::Colour;
use crate::cost::Cost;
use crate::neighbour::Neighbours;
use crate::routing::{Context, RECENTLY};
use crate::{
    EventKind, Instant, NeighbourId, Profile, RemovalCause, RouteReport, SuccessorReport, Switch,
};

pub(super) const MAX_ROUTES: usize = 4;

/// How long an unused route is kept. The longer time is RFC 4728's.
pub(super) fn lifetime(cx: &Context<'_>) -> Duration {
    Duration::from_secs(if cx.config.profile == Profile::Paper { 300 } else { 30 })
}

/// A link, in either direction.
#[derive(Clone, Copy)]
pub(super) struct Link {
    ends: [IpAddr; 2],
    /// One bit that depends on both ends.
    bit: u128,
}

impl Link {
    pub(super) fn new(ends: [IpAddr; 2]) -> Self {
        let [a, b] = ends.map(|end| match end {
            IpAddr::V4(name) => name.to_bits(),
            IpAddr::V6(name) => name.to_bits() as u32,
        });
        let mixed = (a.min(b).rotate_left(16) ^ a.max(b)).wrapping_mul(0x9e37_79b9);
        Self { ends, bit: 1 << (mixed >> 25) }
    }

    fn is(self, Self { ends: [a, b], bit }: Self) -> bool {
        self.bit == bit && (self.ends == [a, b] || self.ends == [b, a])
    }
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Route {
    pub(super) next_hop: NeighbourId,
    /// From the next hop to the destination.
    pub(super) names: Vec<IpAddr>,
    pub(super) expires: Instant,
    pub(super) colour: Option<Colour>,
    /// EDSR's dirty bit: until then, it overlaps a route of the other colour that some node holds.
    pub(super) dirty_until: Instant,
    /// The number of this node's own request that found it.
    pub(super) request: Option<u32>,
    is_in_use: bool,
}

impl Route {
    pub(super) fn new(cx: &Context<'_>, next_hop: NeighbourId, names: Vec<IpAddr>) -> Self {
        Self {
            next_hop,
            names,
            expires: cx.now + lifetime(cx),
            colour: None,
            dirty_until: Instant::default(),
            request: None,
            is_in_use: false,
        }
    }

    /// Only the first link is measured. `None` if it cannot be used now.
    pub(super) fn cost(&self, cx: &Context<'_>) -> Option<Cost> {
        Some(cx.link_cost(self.next_hop)? + self.cost_beyond())
    }

    fn cost_beyond(&self) -> Cost {
        Cost::clean(self.names.len() as u8 - 1)
    }

    fn links(&self, own: IpAddr) -> impl Iterator<Item = Link> {
        let far_ends = self.names.iter().copied();
        iter::zip(iter::once(own).chain(far_ends.clone()), far_ends).map(|(a, b)| Link::new([a, b]))
    }

    fn report(&self, now: Instant, neighbours: &Neighbours) -> SuccessorReport {
        let first = neighbours.get(self.next_hop).map_or(Cost::HOP, |next| next.cost(now));
        let label = self.colour.map(|colour| match (colour, now < self.dirty_until) {
            (Colour::Black, false) => "black",
            (Colour::Black, true) => "black,dirty",
            (Colour::White, false) => "white",
            (Colour::White, true) => "white,dirty",
        });
        SuccessorReport {
            neighbour: self.next_hop,
            label: label.map(ToString::to_string),
            path: self.names.clone(),
            hops: self.names.len() as u8,
            cost: (first + self.cost_beyond()).in_hops(),
            in_use: self.is_in_use,
            expires: self.expires,
            ends: None,
        }
    }
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Routes {
    destination: IpAddr,
    routes: Vec<Route>,
    /// The bits of at least their links, which spare most routes a search for a broken one.
    link_bits: u128,
    used: Option<Instant>,
}

impl Routes {
    pub(super) fn new(destination: IpAddr) -> Self {
        Self { destination, routes: Vec::new(), link_bits: 0, used: None }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter()
    }

    /// Adds a route, unless there is no room and it is the worst.
    pub(super) fn add(&mut self, cx: &mut Context<'_>, new: Route) {
        let is_same = |it: &&mut Route| {
            (it.next_hop, it.colour) == (new.next_hop, new.colour) && it.names == new.names
        };
        if let Some(known) = self.routes.iter_mut().find(is_same) {
            *known = Route { is_in_use: known.is_in_use, ..new };
            return;
        }
        let limit = if cx.config.has(Switch::NoMultipath) { 1 } else { MAX_ROUTES };
        if self.routes.len() >= limit {
            let badness = |it: &Route| (it.cost(cx).unwrap_or(Cost::MAX), Reverse(it.expires));
            let worst = self.routes.iter().map(badness).zip(0..).max();
            let Some((_, worst)) = worst.filter(|&(worst, _)| badness(&new) < worst) else {
                return;
            };
            let neighbour = self.routes.remove(worst).next_hop;
            cx.record(removal(self.destination, neighbour, RemovalCause::Replaced));
        }
        let (destination, hops) = (self.destination, new.names.len() as u8);
        cx.record(EventKind::SuccessorAdded { destination, neighbour: new.next_hop, hops });
        cx.route_found(destination);
        self.routes.push(new);
        let links = self.routes.iter().flat_map(|route| route.links(cx.config.name()));
        self.link_bits = links.fold(0, |bits, link| bits | link.bit);
    }

    pub(super) fn remove(
        &mut self,
        cx: &mut Context<'_>,
        cause: RemovalCause,
        is_gone: impl Fn(&Route) -> bool,
    ) {
        for gone in self.routes.extract_if(.., |route| is_gone(route)) {
            cx.record(removal(self.destination, gone.next_hop, cause));
        }
    }

    pub(super) fn forget_link(&mut self, cx: &mut Context<'_>, broken: Link) {
        let [finder, unreachable] = broken.ends;
        if unreachable == self.destination {
            self.remove(cx, RemovalCause::RouteError, |route| route.names.last() == Some(&finder));
        }
        if self.link_bits & broken.bit != 0 {
            let own = cx.config.name();
            let crosses = |route: &Route| route.links(own).any(|link| link.is(broken));
            self.remove(cx, RemovalCause::RouteError, crosses);
        }
    }

    pub(super) fn expire(&mut self, cx: &mut Context<'_>) {
        let now = cx.now;
        self.remove(cx, RemovalCause::Expired, |route| route.expires <= now);
    }

    /// The route for a packet. Traffic stays where it is unless another is clearly better, since
    /// moving reorders it.
    pub(super) fn choose(&mut self, cx: &Context<'_>) -> Option<&Route> {
        let usable = || self.routes.iter().zip(0..).filter_map(|(it, at)| Some((it.cost(cx)?, at)));
        let cheapest = usable().min()?;
        let kept = usable().find(|&(cost, place): &(Cost, usize)| {
            self.routes[place].is_in_use && !cheapest.0.clearly_beats(cost)
        });
        let (_, chosen) = kept.unwrap_or(cheapest);
        for (place, route) in self.routes.iter_mut().enumerate() {
            route.is_in_use = place == chosen;
            // EDSR's backup must still be there when it is needed.
            if route.is_in_use || route.colour.is_some() {
                route.expires = cx.now + lifetime(cx);
            }
        }
        self.used = Some(cx.now);
        Some(&self.routes[chosen])
    }

    /// Renews the route that another node's packet is taking, and says whether it is known.
    pub(super) fn follow(
        &mut self,
        cx: &Context<'_>,
        names: impl Iterator<Item = IpAddr> + Clone,
    ) -> bool {
        self.used = Some(cx.now);
        let mut is_known = false;
        for route in &mut self.routes {
            route.is_in_use = !is_known && route.names.iter().copied().eq(names.clone());
            if route.is_in_use {
                (route.expires, is_known) = (cx.now + lifetime(cx), true);
            }
        }
        is_known
    }

    pub(super) fn was_reachable(&self, now: Instant) -> bool {
        self.used.is_some_and(|at| now < at + RECENTLY)
    }

    pub(super) fn report(&self, now: Instant, neighbours: &Neighbours) -> Option<RouteReport> {
        let live = self.routes.iter().filter(|route| now < route.expires);
        let mut successors: Vec<_> = live.map(|route| route.report(now, neighbours)).collect();
        successors.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let destination = self.destination;
        (!successors.is_empty()).then_some(RouteReport { destination, label: None, successors })
    }
}

fn removal(destination: IpAddr, neighbour: NeighbourId, cause: RemovalCause) -> EventKind {
    EventKind::SuccessorRemoved { destination, neighbour, cause }
}
