//! Who is at which station, for the captures that name no receiver.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use hopwise_stack::{BootId, LinkAddress};

use super::{MAX_LINKS, MAX_RUNS, entry};

#[derive(Clone, Default)]
pub(crate) struct Directory {
    /// Where one run sends from when it addresses another, or all. It may have several links.
    stations: BTreeMap<(BootId, Option<BootId>), LinkAddress>,
    /// The stations that speak RFC 3561.
    plain: BTreeSet<LinkAddress>,
    plain_names: BTreeMap<IpAddr, LinkAddress>,
    /// The one of those that took the capture.
    pub(super) capturer: Option<LinkAddress>,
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

    pub(super) fn note_plain(&mut self, name: IpAddr, from: LinkAddress) {
        if entry(&mut self.plain_names, name, MAX_RUNS, || from).is_some()
            && self.plain.len() < MAX_RUNS
        {
            self.plain.insert(from);
        }
    }

    pub(super) fn is_plain(&self, station: LinkAddress) -> bool {
        self.plain.contains(&station)
    }

    pub(super) fn plain_station(&self, name: IpAddr) -> Option<LinkAddress> {
        self.plain_names.get(&name).copied()
    }
}
