//! The routing table, and the floor that stands in for evicted entries.

use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::route::Route;
use super::sequence::SequenceNumber;
use crate::routing::Context;
use crate::table::Table;
use crate::{RemovalCause, TableReport};

/// A route expires when it is next looked at, so the table needs no timer.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Routes {
    table: Table<IpAddr, Route>,
    /// The latest number ever evicted. A destination with no entry has it, so that none falls back.
    floor: Option<SequenceNumber>,
}

impl Routes {
    pub(super) fn new(limit: usize) -> Self {
        Self { table: Table::new(limit), floor: None }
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
    ) -> &mut Route {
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

    pub(super) fn for_each_mut(&mut self, mut visit: impl FnMut(&mut Route)) {
        self.table.for_each_mut(|_, route| visit(route));
    }

    pub(super) fn report(&self) -> TableReport {
        self.table.report("destinations")
    }
}
