//! Questions about a mesh.

use hopwise_stack::{Counters, DropReason, Event, Instant, NeighbourReport, Node};

use super::{Mesh, Sent};
use crate::NodeId;

const EVENTS_SHOWN: usize = 60;

impl Mesh {
    pub fn now(&self) -> Instant {
        self.now
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.stations.len() as u16).map(NodeId)
    }

    pub fn running(&self, id: NodeId) -> Option<&Node> {
        self.stations.get(id.index())?.node.as_ref()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        self.running(id).expect("the node is running")
    }

    /// The serial numbers of the packets that a node's host sent, in order.
    pub fn sent(&self, id: NodeId) -> &[u32] {
        &self.stations[id.index()].sent
    }

    /// The serial numbers of the packets that a node's host got, in order.
    pub fn delivered(&self, id: NodeId) -> &[u32] {
        &self.stations[id.index()].delivered
    }

    /// What else a node's host got, such as ICMP errors.
    pub fn other_packets(&self, id: NodeId) -> &[Vec<u8>] {
        &self.stations[id.index()].other_packets
    }

    pub fn events(&self, id: NodeId) -> &[Event] {
        &self.stations[id.index()].events
    }

    /// Every frame sent so far.
    pub fn frames(&self) -> &[Sent] {
        &self.medium.log
    }

    /// One counter, summed over the running nodes.
    pub fn total(&self, counter: impl Fn(&Counters) -> u64) -> u64 {
        self.ids().filter_map(|id| self.running(id)).map(|node| counter(node.counters())).sum()
    }

    pub fn dropped(&self, id: NodeId, reason: DropReason) -> u64 {
        self.node(id).counters().dropped(reason)
    }

    /// What `id` knows of `other`.
    pub fn neighbour(&self, id: NodeId, other: NodeId) -> Option<NeighbourReport> {
        let neighbours = self.node(id).neighbours(self.now);
        neighbours.into_iter().find(|neighbour| neighbour.id.address == other.link_address())
    }

    /// The successors that `from` has for `to`, in order of id.
    pub fn successors(&self, from: NodeId, to: NodeId) -> Vec<NodeId> {
        let successors = self
            .node(from)
            .route(self.now, to.ipv4())
            .into_iter()
            .flat_map(|route| route.successors);
        let mut ids: Vec<_> =
            successors.filter_map(|each| NodeId::at(each.neighbour.address)).collect();
        ids.sort();
        ids
    }

    /// The nodes that packets from `from` to `to` last took, as far as their routes lead.
    pub fn path(&self, from: NodeId, to: NodeId) -> Vec<NodeId> {
        let next = |&id: &NodeId| {
            let route = self.running(id)?.route(self.now, to.ipv4())?;
            NodeId::at(route.successors.iter().find(|each| each.in_use)?.neighbour.address)
        };
        std::iter::successors(Some(from), next).take(self.stations.len()).collect()
    }

    pub fn next_hop(&self, from: NodeId, to: NodeId) -> NodeId {
        *self.path(from, to).get(1).expect("a packet has been sent that way")
    }
}

impl Drop for Mesh {
    /// Shows a failing test how the mesh got there.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            return;
        }
        let events = self.ids().flat_map(|id| self.events(id).iter().map(move |event| (id, event)));
        let mut events: Vec<_> = events.collect();
        events.sort_by_key(|(_, event)| event.at);
        eprintln!("The last events before {} µs:", self.now.as_micros());
        for (id, event) in &events[events.len().saturating_sub(EVENTS_SHOWN)..] {
            eprintln!("{:>12} {id} {}", event.at.as_micros(), event.kind);
        }
    }
}
