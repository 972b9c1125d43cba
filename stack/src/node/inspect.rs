//! Questions that change nothing.

use alloc::vec;
use alloc::vec::Vec;
use core::net::IpAddr;

use super::{Node, Place};
use crate::sort::sorted_by_key;
use crate::wire::{Frame, Seal, address_len};
use crate::{
    BootId, Config, ConflictReport, Counters, DropReason, Instant, IpNet, LinkAddress, LinkId,
    NeighbourId, NeighbourReport, PrefixReport, RouteReport, TableReport,
};

impl Node {
    /// The settings that the node was built with.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The id of this run.
    pub fn boot_id(&self) -> BootId {
        self.boot
    }

    /// The room that a link's MTU should leave for this node's headers. A packet that leaves less
    /// may cross the link in fragments.
    pub fn header_bytes(&self) -> usize {
        let seal = if self.is_sealed() { Seal::OVERHEAD } else { 0 };
        let optional = address_len(self.config.name()) + self.policy.route_bytes;
        if self.policy.plain_ip { 0 } else { seal + Frame::MAX_DATA_HEADER_BYTES + optional }
    }

    /// Whether the node learns anything from frames for other nodes.
    pub fn overhears(&self) -> bool {
        self.policy.overhears
    }

    /// Running totals, drops by reason among them.
    pub fn counters(&self) -> &Counters {
        &self.journal.counters
    }

    /// Packets that are queued, in flight, or waiting for the host.
    pub fn packets_held(&self) -> usize {
        self.pool.held()
    }

    /// The IP packets that are queued, in flight, or waiting for the host. Those that wait for an
    /// earlier frame or for more fragments are left out.
    #[doc(hidden)]
    pub fn held_packets(&self) -> impl Iterator<Item = &[u8]> {
        let is_taken =
            |place| !matches!(place, Place::AwaitingFragments | Place::AwaitingEarlierFrame);
        self.whereabouts().filter(move |packet| is_taken(packet.place)).map(|packet| packet.ip)
    }

    /// The neighbours, by link and link address.
    pub fn neighbours(&self, now: Instant) -> Vec<NeighbourReport> {
        let neighbours: Vec<_> = self.neighbours.iter().collect();
        sorted_by_key(&neighbours, |each| each.id).map(|each| each.report(now)).collect()
    }

    /// The mesh address of the neighbour at a link address, if it has given one.
    #[doc(hidden)]
    pub fn neighbour_name(&self, id: NeighbourId) -> Option<IpAddr> {
        self.neighbours.get(self.neighbours.at_same_address(id)?)?.name
    }

    /// The addresses of the neighbours on one link. A link that cannot broadcast sends each a copy.
    pub fn neighbours_on(&self, link: LinkId) -> impl Iterator<Item = LinkAddress> {
        let ids = self.neighbours.iter().map(|neighbour| neighbour.id);
        ids.filter(move |id| id.link == link).map(|id| id.address)
    }

    /// The route to one destination, if it has a successor.
    pub fn route(&self, now: Instant, destination: IpAddr) -> Option<RouteReport> {
        self.protocol.get().route(now, &self.neighbours, destination)
    }

    /// All routes that have a successor, by destination.
    pub fn routes(&self, now: Instant) -> Vec<RouteReport> {
        let mut destinations = self.protocol.get().destinations();
        destinations.sort_unstable();
        destinations.into_iter().filter_map(|destination| self.route(now, destination)).collect()
    }

    /// The prefixes that this node announces.
    pub fn announced(&self) -> &[IpNet] {
        self.announcer.prefixes()
    }

    /// The prefixes that other nodes are known to announce, and for each the nearest exit first.
    pub fn prefixes(&self) -> Vec<PrefixReport> {
        self.directory.report()
    }

    /// The addresses that two nodes have been found to hold in the last ten minutes.
    pub fn conflicts(&self, now: Instant) -> Vec<ConflictReport> {
        self.census.conflicts(now).collect()
    }

    /// How full each bounded table is.
    pub fn tables(&self) -> Vec<TableReport> {
        let packets = TableReport {
            name: "packets",
            entries: self.pool.held(),
            limit: self.config.limits.packets,
            evictions: self.counters().dropped(DropReason::QueueFull),
        };
        let mut tables = vec![packets, self.neighbours.report(), self.searches.report()];
        tables.extend(self.protocol.get().tables());
        tables.extend([self.numbering.report(), self.duplicates.report()]);
        tables.extend(self.directory.tables());
        tables.extend([self.census.report(), self.notices.report()]);
        tables.extend(self.sealer.iter().flat_map(|sealer| sealer.tables()));
        tables
    }
}
