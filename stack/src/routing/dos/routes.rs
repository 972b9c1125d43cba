//! Every destination's route, and the floor that stands in for the forgotten ones.

use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::label::Label;
use super::route::Route;
use crate::routing::Context;
use crate::routing::route_table::RouteTable;
use crate::time::{earliest, is_due};
use crate::{Instant, NeighbourId, RemovalCause, TableReport};

/// An expired successor is never used, so tidying it away can wait.
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Routes {
    table: RouteTable<Route>,
    /// The lowest label ever evicted. A destination with no entry has this label, so that none rises.
    floor: Label,
    sweep_at: Option<Instant>,
}

impl Routes {
    pub(super) fn new(limit: usize) -> Self {
        Self { table: RouteTable::new(limit), floor: Label::MAX, sweep_at: None }
    }

    pub(super) fn label(&self, destination: IpAddr) -> Label {
        self.get(destination).map_or(self.floor, Route::label)
    }

    pub(super) fn get(&self, destination: IpAddr) -> Option<&Route> {
        self.table.peek(destination)
    }

    pub(super) fn get_mut(&mut self, destination: IpAddr) -> Option<&mut Route> {
        self.table.touch(destination)
    }

    /// Whether a route for `destination` would push out another.
    pub(super) fn lacks_room_for(&self, destination: IpAddr) -> bool {
        self.table.lacks_room_for(destination)
    }

    /// The route that a new successor belongs in.
    pub(super) fn get_or_insert(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        offered_by: NeighbourId,
    ) -> &mut Route {
        // Read first: what is evicted for this destination has no bearing on its label.
        let (now, label) = (cx.now, self.floor);
        let evict = |cx: &mut Context<'_>, mut evicted: Route| {
            if !planted!(cx, ForgetOnEviction) {
                self.floor = self.floor.min(evicted.label());
            }
            evicted.remove_all(cx, RemovalCause::Evicted);
        };
        self.sweep_at.get_or_insert(now + SWEEP_INTERVAL);
        let create = || Route::new(now, destination, label);
        self.table.touch_or_insert(cx, (destination, offered_by), evict, create)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.table.iter()
    }

    pub(super) fn for_each_mut(&mut self, visit: impl FnMut(&mut Route)) {
        self.table.for_each_mut(visit);
    }

    /// Visits at least the routes through a neighbour, which `visit` must take out of them.
    pub(super) fn lose(
        &mut self,
        cx: &mut Context<'_>,
        neighbour: NeighbourId,
        visit: impl FnMut(&mut Context<'_>, &mut Route),
    ) {
        self.table.lose(cx, neighbour, visit);
    }

    pub(super) fn sweep(&mut self, cx: &mut Context<'_>) {
        if is_due(self.sweep_at, cx.now) {
            let mut next_expiry = None;
            self.for_each_mut(|route| next_expiry = earliest([next_expiry, route.expire(cx)]));
            self.sweep_at = next_expiry.map(|at| at.max(cx.now + SWEEP_INTERVAL));
            if planted!(cx, ForgetOnExpiry) {
                self.table.expire(|route| !route.has_successors());
            }
        }
    }

    pub(super) fn poll_at(&self) -> Option<Instant> {
        self.sweep_at
    }

    pub(super) fn report(&self) -> TableReport {
        self.table.report()
    }
}
