//! A bounded table of what a protocol keeps for each destination.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::Context;
use crate::table::{Age, Table};
use crate::{NeighbourId, TableReport};

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct RouteTable<R> {
    table: Table<IpAddr, R>,
    #[serde(skip)]
    first_offers: FirstOffers,
}

impl<R> RouteTable<R> {
    pub(super) fn new(limit: usize) -> Self {
        Self { table: Table::new(limit), first_offers: FirstOffers::default() }
    }

    pub(super) fn peek(&self, destination: IpAddr) -> Option<&R> {
        self.table.get(&destination)
    }

    /// Looks a route up, and makes it the last to be evicted.
    pub(super) fn touch(&mut self, destination: IpAddr) -> Option<&mut R> {
        self.table.touch(&destination)
    }

    /// Whether a route for `destination` would push out another.
    pub(super) fn lacks_room_for(&self, destination: IpAddr) -> bool {
        self.table.is_full() && self.peek(destination).is_none()
    }

    /// The route that a neighbour's offer belongs in. One that must make room goes to `evict`.
    pub(super) fn touch_or_insert(
        &mut self,
        cx: &mut Context<'_>,
        (destination, offered_by): (IpAddr, NeighbourId),
        evict: impl FnOnce(&mut Context<'_>, R),
        create: impl FnOnce() -> R,
    ) -> &mut R {
        self.first_offers.ages(cx).entry(offered_by).or_insert(self.table.age());
        if self.lacks_room_for(destination)
            && let Some(evicted) = self.table.make_room()
        {
            evict(cx, evicted);
        }
        self.table.touch_or_insert(destination, create)
    }

    pub(super) fn destinations(&self) -> Vec<IpAddr> {
        self.table.iter().map(|(&destination, _)| destination).collect()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &R> {
        self.table.iter().map(|(_, route)| route)
    }

    pub(super) fn for_each_mut(&mut self, mut visit: impl FnMut(&mut R)) {
        self.table.for_each_mut(|_, route| visit(route));
    }

    /// Removes routes, least recently used first, for as long as they are `stale`.
    pub(super) fn expire(&mut self, stale: impl Fn(&R) -> bool) {
        self.table.expire(stale);
    }

    /// Visits at least the routes through a neighbour, which `visit` must take out of them.
    pub(super) fn lose(
        &mut self,
        cx: &mut Context<'_>,
        neighbour: NeighbourId,
        mut visit: impl FnMut(&mut Context<'_>, &mut R),
    ) {
        if let Some(age) = self.first_offers.ages(cx).remove(&neighbour) {
            self.table.for_each_since(age, |route| visit(cx, route));
        }
    }

    pub(super) fn report(&self) -> TableReport {
        self.table.report("destinations")
    }
}

/// The table's age when each neighbour first offered a route. No entry that has lain untouched
/// since can lead through it. This only saves time, so it is no part of a node's state.
#[derive(Clone, Debug, Default)]
struct FirstOffers(Option<BTreeMap<NeighbourId, Age>>);

impl FirstOffers {
    /// The neighbours of a restored node may have offered any of its routes.
    fn ages(&mut self, cx: &Context<'_>) -> &mut BTreeMap<NeighbourId, Age> {
        self.0.get_or_insert_with(|| {
            // `collect` would sort, which takes 4 kB of a small board's call stack.
            let mut ages = BTreeMap::new();
            ages.extend(cx.neighbours.iter().map(|it| (it.id, Age::NEW)));
            ages
        })
    }
}

impl Hash for FirstOffers {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
