//! The routing table, and the floor that stands in for evicted entries.

use alloc::vec::Vec;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::route::Route;
use super::sequence::SequenceNumber;
use crate::routing::Context;
use crate::routing::route_table::RouteTable;
use crate::{NeighbourId, RemovalCause, TableReport};

/// A route expires when it is next looked at, so the table needs no timer.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Routes {
    table: RouteTable<Route>,
    /// The latest number ever evicted. A destination with no entry has it, so that none falls back.
    floor: Option<SequenceNumber>,
}

impl Routes {
    pub(super) fn new(limit: usize) -> Self {
        Self { table: RouteTable::new(limit), floor: None }
    }

    /// The entry as last seen: its way may have expired.
    pub(super) fn peek(&self, destination: IpAddr) -> Option<&Route> {
        self.table.peek(destination)
    }

    pub(super) fn get(&mut self, cx: &mut Context<'_>, destination: IpAddr) -> Option<&mut Route> {
        let route = self.table.touch(destination)?;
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

    pub(super) fn has_room_for(&self, destination: IpAddr) -> bool {
        !self.table.lacks_room_for(destination)
    }

    pub(super) fn get_or_insert(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        offered_by: NeighbourId,
    ) -> &mut Route {
        let sequence = self.floor;
        let evict = |cx: &mut Context<'_>, mut evicted: Route| {
            evicted.invalidate(cx, RemovalCause::Evicted);
            self.floor = evicted.sequence().map(|last| last.at_least(self.floor)).or(self.floor);
        };
        let create = || Route::new(destination, sequence);
        let route = self.table.touch_or_insert(cx, (destination, offered_by), evict, create);
        route.expire(cx);
        route
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Route> {
        self.table.iter()
    }

    pub(super) fn destinations(&self) -> Vec<IpAddr> {
        self.table.destinations()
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

    pub(super) fn report(&self) -> TableReport {
        self.table.report()
    }
}
