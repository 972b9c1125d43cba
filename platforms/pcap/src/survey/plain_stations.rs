//! The stations that speak RFC 3561, whose frames name neither a run nor, on "any", a receiver.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use hopwise_stack::LinkAddress;

use super::{MAX_RUNS, entry};
use crate::{Ip, Layers};

/// A node goes by the first station that gave its address.
#[derive(Clone, Default)]
pub(super) struct PlainStations {
    nodes: BTreeMap<LinkAddress, LinkAddress>,
    names: BTreeMap<IpAddr, LinkAddress>,
    /// The stations that a start record gives to a plain-IP node.
    recorded: BTreeSet<LinkAddress>,
    /// Those of the machine that took an "any" capture.
    own: BTreeSet<LinkAddress>,
    own_by_ifindex: BTreeMap<u32, LinkAddress>,
    /// Which of those has sent to each other node.
    own_by_neighbour: BTreeMap<LinkAddress, LinkAddress>,
}

impl PlainStations {
    pub(super) fn note_recorded(&mut self, name: IpAddr, station: LinkAddress) {
        if self.note(name, station) {
            self.recorded.insert(station);
        }
    }

    pub(super) fn note_message(&mut self, layers: &Layers<'_>, from: LinkAddress, ip: &Ip<'_>) {
        if self.note(ip.source, from) && layers.is_outgoing == Some(true) {
            self.own.insert(from);
            self.note_outgoing(layers, from);
        }
    }

    /// The sender of what is no routing message, if it belongs to the mesh.
    pub(super) fn sender_of_packet(&mut self, layers: &Layers<'_>) -> Option<LinkAddress> {
        let from = layers.sender?;
        if layers.is_outgoing == Some(true) && self.own.contains(&from) {
            self.note_outgoing(layers, from);
        }
        let is_for_recorder = layers.receiver.is_some_and(|to| self.recorded.contains(&to));
        (self.nodes.contains_key(&from) || is_for_recorder).then_some(from)
    }

    pub(super) fn node(&self, station: LinkAddress) -> LinkAddress {
        self.nodes.get(&station).copied().unwrap_or(station)
    }

    /// The station and the node that a frame is for, as far as they show. Only a message has an
    /// `addressee`, since it goes no further than one hop.
    pub(super) fn receiver(
        &self,
        layers: &Layers<'_>,
        from: LinkAddress,
        addressee: Option<IpAddr>,
    ) -> (Option<LinkAddress>, Option<LinkAddress>) {
        if let Some(to) = layers.receiver {
            return (Some(to), Some(self.node(to)));
        }
        let capturer = self.own.first().map(|&own| self.node(own));
        let node = match addressee {
            Some(name) => self.names.get(&name).copied(),
            None => capturer.filter(|_| layers.is_outgoing == Some(false)),
        };
        let node = node.filter(|&node| node != self.node(from));
        let is_for_capturer = node.is_some() && node == capturer;
        (if is_for_capturer { self.own_facing(layers, from) } else { node }, node)
    }

    fn own_facing(&self, layers: &Layers<'_>, from: LinkAddress) -> Option<LinkAddress> {
        let only = self.own.first().filter(|_| self.own.len() == 1);
        match layers.ifindex {
            Some(ifindex) => self.own_by_ifindex.get(&ifindex),
            None => self.own_by_neighbour.get(&self.node(from)).or(only),
        }
        .copied()
    }

    /// Returns false if there is no room.
    fn note(&mut self, name: IpAddr, station: LinkAddress) -> bool {
        let known = self.node(station);
        let node = entry(&mut self.names, name, MAX_RUNS, || known).copied();
        node.is_some_and(|node| entry(&mut self.nodes, station, MAX_RUNS, || node).is_some())
    }

    fn note_outgoing(&mut self, layers: &Layers<'_>, from: LinkAddress) {
        if let Some(ifindex) = layers.ifindex
            && let Some(own) = entry(&mut self.own_by_ifindex, ifindex, MAX_RUNS, || from)
        {
            *own = from;
        }
        if let Some(&neighbour) = layers.ip.and_then(|ip| self.names.get(&ip.destination)) {
            self.own_by_neighbour.insert(neighbour, from);
        }
    }
}
