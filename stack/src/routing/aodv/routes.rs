//! The routing table, and the floor that stands in for evicted entries.

use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::route::Route;
use super::sequence::SequenceNumber;
use crate::routing::Context;
use crate::routing::first_offers::FirstOffers;
use crate::table::Table;
use crate::{NeighbourId, RemovalCause, TableReport};

/// A route expires when it is next looked at, so the table needs no timer.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Routes {
    table: Table<IpAddr, Route>,
    /// The latest number ever evicted. A destination with no entry has it, so that none falls back.
    floor: Option<SequenceNumber>,
    #[serde(skip)]
    first_offers: FirstOffers,
}

impl Routes {
    pub(super) fn new(limit: usize) -> Self {
        Self { table: Table::new(limit), first_offers: FirstOffers::default(), floor: None }
    }

    /// The entry as last seen: its way may have expired.
    pub(super) fn peek(&self, destination: IpAddr) -> Option<&Route> {
        self.table.get(&destination)
    }

    pub(super) fn get(&mut self, cx: &mut Context<'_>, destination: IpAddr) -> Option<&mut Route> {
        let route = self.table.touch(&destination)?;
        route.expire(cx);
        Some(route)
    }

    pub(super) fn sequence(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
    ) -> Option<SequenceNumber> {
        let floor = self.floor;
        self.get(cx, destination).map_or(floor, |route| route.sequence())
    }

    pub(super) fn get_or_insert(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        offered_by: NeighbourId,
    ) -> &mut Route {
        self.first_offers.note(cx, offered_by, self.table.age());
        let sequence = self.floor;
        if self.table.is_full()
            && self.peek(destination).is_none()
            && let Some(mut evicted) = self.table.make_room()
        {
            evicted.invalidate(cx, RemovalCause::Evicted);
            self.floor = evicted.sequence().map(|last| last.at_least(self.floor)).or(self.floor);
        }
        let route = self.table.touch_or_insert(destination, || Route::new(destination, sequence));
        route.expire(cx);
        route
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.table.iter().map(|(_, route)| route)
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

    pub(super) fn report(&self) -> TableReport {
        self.table.report("destinations")
    }
}
