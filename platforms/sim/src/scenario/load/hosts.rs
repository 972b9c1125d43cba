//! Which node stands for each host of a capture.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;
use std::net::IpAddr;

use hopwise_stack::IpNet;

use crate::NodeId;
use crate::input::Capture;

/// The user's choices. Of those that cover a host, the longest prefix wins.
pub(crate) type Pins = BTreeMap<IpNet, NodeId>;

/// A node for each host, or else a pin that covers none of them.
///
/// Hosts without a pin take turns at the nodes without one, in the order of their first packets.
pub(crate) fn place_hosts(
    capture: &Capture,
    pins: &Pins,
    nodes: usize,
) -> Result<Vec<NodeId>, IpNet> {
    let covering = |host: &IpAddr| {
        let prefixes = successors(Some(IpNet::from(*host)), IpNet::supernet);
        prefixes.filter_map(|prefix| pins.get_key_value(&prefix))
    };
    let used = BTreeSet::from_iter(capture.hosts.iter().flat_map(covering).map(|(pin, _)| pin));
    if let Some(&idle) = pins.keys().find(|pin| !used.contains(pin)) {
        return Err(idle);
    }
    let pinned = |host| covering(host).next().map(|(_, &node)| node);
    let mut places = Vec::from_iter(capture.hosts.iter().map(pinned));

    let mut turns = free_nodes(pins, nodes).into_iter().cycle();
    for [from, to] in capture.packets.iter().map(|packet| packet.ends.map(|end| end as usize)) {
        for (host, peer) in [(from, to), (to, from)] {
            if places[host].is_none() {
                // Beside its first peer, its packets would not cross the mesh.
                let turn = turns.next().filter(|&node| Some(node) != places[peer]);
                places[host] = turn.or_else(|| turns.next());
            }
        }
    }
    Ok(places.into_iter().map(|node| node.expect("every host has a packet")).collect())
}

/// If every node has a pin, all are shared.
fn free_nodes(pins: &Pins, nodes: usize) -> Vec<NodeId> {
    let taken = BTreeSet::from_iter(pins.values());
    let all = (0..nodes).map(|index| NodeId(index as u16));
    all.filter(|node| taken.len() == nodes || !taken.contains(node)).collect()
}
