//! Who is at which station, for the captures that name no receiver.

use std::collections::BTreeMap;

use hopwise_stack::{BootId, LinkAddress};

use super::plain_stations::PlainStations;
use super::{MAX_LINKS, entry};

#[derive(Clone, Default)]
pub(crate) struct Directory {
    /// Where one run sends from when it addresses another, or all. It may have several links.
    stations: BTreeMap<(BootId, Option<BootId>), LinkAddress>,
    pub(super) plain: PlainStations,
}

impl Directory {
    pub(super) fn note(&mut self, sender: BootId, receiver: Option<BootId>, from: LinkAddress) {
        if let Some(station) = entry(&mut self.stations, (sender, receiver), MAX_LINKS, || from) {
            *station = from;
        }
    }

    pub(super) fn station(&self, receiver: BootId, sender: BootId) -> Option<LinkAddress> {
        let toward = |other| self.stations.get(&(receiver, other)).copied();
        toward(Some(sender)).or_else(|| toward(None))
    }
}
