//! The route cache.

use core::net::IpAddr;

use super::edsr::Overlap;
use super::routes::{Link, Route, Routes};
use super::{Dsr, names};
use crate::RemovalCause;
use crate::routing::Context;

impl Dsr {
    pub(super) fn routes(&mut self, cx: &mut Context<'_>, to: IpAddr) -> Option<&mut Routes> {
        let routes = self.cache.touch(to)?;
        routes.expire(cx);
        Some(routes)
    }

    /// Caches a route, unless it passes through this node, or is one that EDSR must refuse.
    pub(super) fn learn(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        route: Route,
    ) -> Result<(), Overlap> {
        if cx.config.is_own(destination) || !names::can_join(&[cx.config.name()], &route.names) {
            return Ok(());
        }
        let evict = |cx: &mut Context<'_>, mut evicted: Routes| {
            evicted.remove(cx, RemovalCause::Evicted, |_| true);
        };
        let offer = (destination, route.next_hop);
        let routes = self.cache.touch_or_insert(cx, offer, evict, || Routes::new(destination));
        routes.expire(cx);
        match route.colour {
            Some(_) => return routes.add_coloured(cx, route),
            None => routes.add(cx, route),
        }
        Ok(())
    }

    /// Caches the parts of a route that end at its relays. They are never worth an eviction.
    pub(super) fn learn_relays(&mut self, cx: &mut Context<'_>, route: &Route) {
        for end in 1..route.names.len() {
            let relay = route.names[end - 1];
            if !self.cache.lacks_room_for(relay) {
                let mut part = route.clone();
                part.names.truncate(end);
                part.request = None;
                self.learn(cx, relay, part).ok();
            }
        }
    }

    pub(super) fn forget_link(&mut self, cx: &mut Context<'_>, ends: [IpAddr; 2]) {
        let link = Link::new(ends);
        self.cache.for_each_mut(|routes| routes.forget_link(cx, link));
    }
}
