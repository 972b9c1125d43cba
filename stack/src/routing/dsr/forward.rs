//! Packets following their source routes, and route maintenance where one cannot.

use alloc::vec::Vec;
use core::iter;
use core::net::IpAddr;

use super::routes::Route;
use super::wire::RouteError;
use super::{Dsr, edsr, names};
use crate::NeighbourId;
use crate::packet::Packet;
use crate::routing::{Addressing, Context, Heard};

/// RFC 4728's MAX_SALVAGE_COUNT.
const MAX_SALVAGES: u8 = 15;

/// The count that a packet would have if it were salvaged, unless it has been too often.
pub(super) fn next_salvage(packet: &Packet) -> Option<u8> {
    let salvages = packet.route.first().copied().unwrap_or(0);
    (salvages < MAX_SALVAGES).then(|| salvages + 1)
}

impl Dsr {
    /// The usable neighbour of that name.
    pub(super) fn neighbour(&mut self, cx: &Context<'_>, name: IpAddr) -> Option<NeighbourId> {
        let known = self.neighbours.touch(&name).and_then(|&mut id| cx.usable(id));
        if let Some(known) = known.filter(|known| known.name == Some(name)) {
            return Some(known.id);
        }
        let found = cx.best_neighbour(|neighbour| neighbour.name == Some(name))?;
        *self.neighbours.touch_or_insert(name, || found) = found;
        Some(found)
    }

    /// Writes a route from the cache into a packet.
    pub(super) fn start_route(
        &mut self,
        cx: &mut Context<'_>,
        packet: &mut Packet,
        salvages: u8,
    ) -> Option<NeighbourId> {
        let route = self.routes(cx, packet.destination())?.choose(cx)?;
        packet.route.clear();
        packet.route.push(salvages);
        let whole = iter::once(cx.config.name()).chain(route.names.iter().copied());
        names::put(&mut packet.route, whole);
        Some(route.next_hop)
    }

    /// The next hop of another node's packet: that of its route, or else of one from the cache.
    pub(super) fn relay(
        &mut self,
        cx: &mut Context<'_>,
        packet: &mut Packet,
    ) -> Option<NeighbourId> {
        self.keep_to_route(cx, packet).or_else(|| {
            // So that a break is reported once, however long the packet waits.
            packet.route.truncate(1);
            self.start_route(cx, packet, next_salvage(packet)?)
        })
    }

    /// The node after this one in a packet's route. If it is out of reach, the source is told.
    fn keep_to_route(&mut self, cx: &mut Context<'_>, packet: &Packet) -> Option<NeighbourId> {
        let own = cx.config.name();
        let route = names::read(packet.route.get(1..)?).map_while(Result::ok);
        let mut ahead = route.clone();
        ahead.find(|&name| name == own)?;
        let next = ahead.clone().next();
        if let Some(hop) = next.and_then(|next| self.neighbour(cx, next)) {
            self.follow(cx, packet.destination(), hop, ahead);
            return Some(hop);
        }
        let behind: Vec<_> = route.take_while(|&name| name != own).chain([own]).collect();
        if names::is_valid(&behind) {
            // A route that ends here was found when this node held the address.
            let unreachable = next.unwrap_or(packet.destination());
            self.pass_back(cx, &RouteError { unreachable, route: behind });
        }
        None
    }

    fn follow(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        next_hop: NeighbourId,
        ahead: impl Iterator<Item = IpAddr> + Clone,
    ) {
        let is_known = self.routes(cx, destination).is_some_and(|it| it.follow(cx, ahead.clone()));
        if !is_known && !edsr::is_on(cx.config) {
            let route = Route::new(cx, next_hop, ahead.collect());
            if names::is_valid(&route.names) {
                self.learn(cx, destination, route).ok();
            }
        }
    }

    pub(super) fn handle_error(&mut self, cx: &mut Context<'_>, heard: Heard, error: RouteError) {
        let Some(&finder) = error.route.last() else { return };
        self.forget_link(cx, [finder, error.unreachable]);
        let is_next = error.route.windows(2).any(|hop| hop == [cx.config.name(), heard.name]);
        if is_next && heard.addressing != Addressing::Overheard {
            if error.route[0] == cx.config.name() {
                self.last_break = Some([finder, error.unreachable]);
            }
            self.pass_back(cx, &error);
        }
    }

    /// Sends an error one hop towards the source. A node that has just started may not know which
    /// neighbour that is, and tells them all.
    fn pass_back(&mut self, cx: &mut Context<'_>, error: &RouteError) {
        let previous = error.route.iter().take_while(|&&name| name != cx.config.name()).last();
        let Some(&previous) = previous.filter(|_| self.errors.take(cx.now).is_ok()) else { return };
        match self.neighbour(cx, previous) {
            Some(to) => cx.send(to, &error.to_message()),
            None => cx.broadcast(&error.to_message()),
        }
    }
}
