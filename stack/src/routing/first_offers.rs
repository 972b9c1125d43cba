//! Spares a routing table a search of all its entries for each neighbour that is lost.

use alloc::collections::BTreeMap;
use core::hash::{Hash, Hasher};

use super::Context;
use crate::NeighbourId;
use crate::table::Age;

/// The table's age when each neighbour first offered a route. No entry that has lain untouched
/// since can lead through it. This only saves time, so it is no part of a node's state.
#[derive(Clone, Debug, Default)]
pub(super) struct FirstOffers(Option<BTreeMap<NeighbourId, Age>>);

impl FirstOffers {
    pub(super) fn note(&mut self, cx: &Context<'_>, from: NeighbourId, age: Age) {
        self.ages(cx).entry(from).or_insert(age);
    }

    /// `None` if it has offered nothing since it was last lost.
    pub(super) fn take(&mut self, cx: &Context<'_>, lost: NeighbourId) -> Option<Age> {
        self.ages(cx).remove(&lost)
    }

    /// The neighbours of a restored node may have offered any of its routes.
    fn ages(&mut self, cx: &Context<'_>) -> &mut BTreeMap<NeighbourId, Age> {
        self.0.get_or_insert_with(|| cx.neighbours.iter().map(|it| (it.id, Age::NEW)).collect())
    }
}

impl Hash for FirstOffers {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
