//! Every destination's route, and the floor that stands in for the forgotten ones.

use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::label::Label;
use super::route::Route;
use crate::routing::Context;
use crate::routing::first_offers::FirstOffers;
use crate::table::Table;
use crate::time::{earliest, is_due};
use crate::{Instant, NeighbourId, RemovalCause, TableReport};

/// An expired successor is never used, so tidying it away can wait.
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Routes {
    table: Table<IpAddr, Route>,
    /// The lowest label ever evicted. A destination with no entry has this label, so that none rises.
    floor: Label,
    sweep_at: Option<Instant>,
    #[serde(skip)]
    first_offers: FirstOffers,
}

impl Routes {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            table: Table::new(limit),
            first_offers: FirstOffers::default(),
            floor: Label::MAX,
            sweep_at: None,
        }
    }

    pub(super) fn label(&self, destination: IpAddr) -> Label {
        self.get(destination).map_or(self.floor, Route::label)
    }

    pub(super) fn get(&self, destination: IpAddr) -> Option<&Route> {
        self.table.get(&destination)
    }

    pub(super) fn get_mut(&mut self, destination: IpAddr) -> Option<&mut Route> {
        self.table.touch(&destination)
    }

    /// Whether a route for `destination` would push out another.
    pub(super) fn lacks_room_for(&self, destination: IpAddr) -> bool {
        self.table.is_full() && self.get(destination).is_none()
    }

    /// The route that a new successor belongs in.
    pub(super) fn get_or_insert(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        offered_by: NeighbourId,
    ) -> &mut Route {
        self.first_offers.note(cx, offered_by, self.table.age());
        // Read first: what is evicted for this destination has no bearing on its label.
        let label = self.floor;
        if self.get(destination).is_none()
            && let Some(mut evicted) = self.table.make_room()
        {
            if !planted!(cx, ForgetOnEviction) {
                self.floor = self.floor.min(evicted.label());
            }
            evicted.remove_all(cx, RemovalCause::Evicted);
        }
        self.sweep_at.get_or_insert(cx.now + SWEEP_INTERVAL);
        self.table.touch_or_insert(destination, || Route::new(cx.now, destination, label))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.table.iter().map(|(_, route)| route)
    }

    pub(super) fn for_each_mut(&mut self, mut visit: impl FnMut(&mut Route)) {
        self.table.for_each_mut(|_, route| visit(route));
    }

    /// Visits at least the routes through a neighbour, which `visit` must take out of them.
    pub(super) fn lose(
        &mut self,
        cx: &mut Context<'_>,
        neighbour: NeighbourId,
        mut visit: impl FnMut(&mut Context<'_>, &mut Route),
    ) {
        if let Some(age) = self.first_offers.take(cx, neighbour) {
            self.table.for_each_since(age, |route| visit(cx, route));
        }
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
        self.table.report("destinations")
    }
}
