//! Broken links, route errors and local repair: RFC 3561, 6.11 and 6.12.

use alloc::vec;
use alloc::vec::Vec;
use core::mem;
use core::net::IpAddr;

use super::route::Route;
use super::sequence::SequenceNumber;
use super::wire::RouteError;
use super::{Aodv, MAX_REPAIR_TTL};
use crate::routing::Context;
use crate::routing::single_path::Precursors;
use crate::{NeighbourId, RemovalCause, Switch};

/// The destinations that an error is about, and who must hear it.
#[derive(Default)]
struct Notice {
    unreachable: Vec<(IpAddr, SequenceNumber)>,
    audience: Precursors,
}

impl Notice {
    fn add(&mut self, route: &Route, audience: Precursors) {
        if audience != Precursors::None {
            self.unreachable.push((route.path.destination, route.sequence().unwrap_or_default()));
            self.audience.add(audience);
        }
    }

    fn add_lost(&mut self, route: &mut Route) {
        let audience = mem::take(&mut route.path.precursors);
        self.add(route, audience);
    }
}

/// A repair is worth trying on a route in use whose destination is near, and nearer than its source.
fn is_worth_repairing(cx: &Context<'_>, route: &Route) -> bool {
    !cx.config.has(Switch::NoLocalRepair)
        && route.path.hops() <= MAX_REPAIR_TTL
        && route.path.hops_from_source(cx.now) > Some(route.path.hops())
}

impl Aodv {
    pub(super) fn break_link(&mut self, cx: &mut Context<'_>, gone: NeighbourId) {
        let mut notice = Notice::default();
        self.routes.lose(cx, gone, |cx, route| {
            if route.path.leads_through(gone) {
                route.expire(cx);
                route.path.is_repairable =
                    route.path.way().is_some() && is_worth_repairing(cx, route);
                route.invalidate(cx, RemovalCause::NeighbourLost);
                if !route.path.is_repairable {
                    notice.add_lost(route);
                }
            }
        });
        self.send_error(cx, notice, false);
    }

    pub(super) fn handle_error(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        error: RouteError,
    ) {
        let mut notice = Notice::default();
        for (destination, sequence) in error.unreachable {
            let route = self.routes.get(cx, destination);
            let Some(route) = route.filter(|route| route.path.leads_through(from)) else {
                continue;
            };
            if error.no_delete {
                notice.add(route, route.path.precursors);
            } else {
                route.invalidate(cx, RemovalCause::RouteError);
                route.raise_sequence(sequence);
                notice.add_lost(route);
            }
        }
        self.send_error(cx, notice, error.no_delete);
    }

    /// Says that a packet was not passed on, which also ends any repair.
    pub(super) fn report_missing(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        to: Option<NeighbourId>,
    ) {
        if let Some(route) = self.routes.get(cx, destination) {
            route.path.is_repairable = false;
        }
        let sequence = self.routes.sequence(cx, destination).unwrap_or_default();
        let audience = to.map_or(Precursors::Several, Precursors::One);
        self.send_error(cx, Notice { unreachable: vec![(destination, sequence)], audience }, false);
    }

    /// Tells the precursors that a repair has made their route longer.
    pub(super) fn report_longer(&mut self, cx: &mut Context<'_>, destination: IpAddr) {
        let mut notice = Notice::default();
        if let Some(route) = self.routes.peek(destination) {
            notice.add(route, route.path.precursors);
        }
        self.send_error(cx, notice, true);
    }

    fn send_error(&mut self, cx: &mut Context<'_>, mut notice: Notice, no_delete: bool) {
        notice.unreachable.sort_by_key(|(address, _)| address.is_ipv6());
        let families = notice.unreachable.chunk_by(|a, b| a.0.is_ipv6() == b.0.is_ipv6());
        for some in families.flat_map(|family| family.chunks(RouteError::MAX_DESTINATIONS)) {
            if self.errors.take(cx.now).is_err() {
                return;
            }
            let error = RouteError { no_delete, unreachable: some.to_vec() }.to_message();
            notice.audience.tell(cx, &error);
        }
    }
}
