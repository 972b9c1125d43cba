//! Looks for a cycle in one destination's successor graph.

use std::collections::BTreeSet;
use std::net::IpAddr;
use std::{iter, mem};

use hopwise_stack::{Event, EventKind, Instant, Node, Protocol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::NodeId;

/// A way from `start` along successors and back to it, if there is one.
///
/// A new cycle must hold the newest edge, so a search from each node that gains a successor finds
/// them all. An edge to a node's earlier self leads nowhere. Where packets carry their routes,
/// successors do not chain, and a cycle is a part of one of `start`'s routes.
pub fn cycle_through<'a>(
    now: Instant,
    start: NodeId,
    destination: IpAddr,
    running: impl Fn(NodeId) -> Option<&'a Node>,
) -> Option<Vec<NodeId>> {
    if let Some(node) = running(start).filter(|node| routes_at_source(node)) {
        let routes = node.route(now, destination)?.successors;
        return routes.iter().find_map(|route| cycle_in_source_route(start, &route.path));
    }
    let successors = |id| {
        let route = running(id).and_then(|node| node.route(now, destination));
        route.into_iter().flat_map(|route| route.successors).filter_map(|successor| {
            let next = NodeId::at(successor.neighbour.address)?;
            // Plain IP carries no boot ids, so there a restarted node is the same node.
            let boot = successor.neighbour.boot;
            (running(next)?.boot_id() == boot || boot.get() == 0).then_some(next)
        })
    };
    find_cycle(start, successors)
}

fn routes_at_source(node: &Node) -> bool {
    matches!(node.config().protocol, Protocol::Dsr | Protocol::Edsr)
}

fn cycle_in_source_route(source: NodeId, path: &[IpAddr]) -> Option<Vec<NodeId>> {
    let nodes: SmallVec<[NodeId; 16]> =
        iter::once(source).chain(path.iter().filter_map(|&name| NodeId::with_ipv4(name))).collect();
    (1..nodes.len()).find_map(|again| {
        let first = nodes[..again].iter().position(|&node| node == nodes[again])?;
        Some(nodes[first..again].to_vec())
    })
}

fn find_cycle<I: Iterator<Item = NodeId>>(
    start: NodeId,
    successors: impl Fn(NodeId) -> I,
) -> Option<Vec<NodeId>> {
    let mut seen = BTreeSet::new();
    let mut path = vec![(start, successors(start))];
    while let Some((_, untried)) = path.last_mut() {
        match untried.next() {
            Some(next) if next == start => return Some(path.iter().map(|&(id, _)| id).collect()),
            Some(next) if seen.insert(next) => path.push((next, successors(next))),
            Some(_) => {}
            None => drop(path.pop()),
        }
    }
    None
}

/// Watches many nodes for cycles, cheaply.
///
/// Asking a node for a route is slow, so this keeps a sketch of every graph from the nodes' events.
/// The sketch has every real edge, and some that have expired or lead to an earlier self. Only a
/// cycle in it is worth a look at the real tables.
pub(crate) struct LoopWatch {
    /// Each node's successors, by destination.
    sketch: Vec<FxHashMap<NodeId, SmallVec<[NodeId; 4]>>>,
    /// For each node, the latest search that came to it.
    seen_by: Vec<u64>,
    searches: u64,
    unexplored: Vec<NodeId>,
}

impl LoopWatch {
    pub(crate) fn new(nodes: usize) -> Self {
        Self {
            sketch: vec![FxHashMap::default(); nodes],
            seen_by: vec![0; nodes],
            searches: 0,
            unexplored: Vec::new(),
        }
    }

    /// Takes an event from `node`, and says whether it closed a cycle.
    pub(crate) fn finds_cycle<'a>(
        &mut self,
        node: NodeId,
        event: Event,
        running: impl Fn(NodeId) -> Option<&'a Node>,
    ) -> bool {
        let Some(destination) = event.kind.destination().and_then(NodeId::with_ipv4) else {
            return false;
        };
        let Some(next) = event.kind.neighbour().and_then(|id| NodeId::at(id.address)) else {
            return false;
        };
        match event.kind {
            EventKind::SuccessorAdded { .. } => {
                (running(node).is_some_and(routes_at_source) || self.add(node, destination, next))
                    && cycle_through(event.at, node, destination.ipv4(), running).is_some()
            }
            EventKind::SuccessorRemoved { .. } => {
                self.remove(node, destination, next);
                false
            }
            _ => false,
        }
    }

    /// Drops the edges of a node that has stopped.
    pub(crate) fn forget(&mut self, node: NodeId) {
        self.sketch[node.index()].clear();
    }

    /// Adds an edge, and says whether it lies on a cycle of the sketch.
    fn add(&mut self, node: NodeId, destination: NodeId, next: NodeId) -> bool {
        self.sketch[node.index()].entry(destination).or_default().push(next);
        self.searches += 1;
        self.unexplored.clear();
        self.unexplored.push(next);
        while let Some(id) = self.unexplored.pop() {
            if id == node {
                return true;
            }
            if mem::replace(&mut self.seen_by[id.index()], self.searches) != self.searches
                && let Some(successors) = self.sketch[id.index()].get(&destination)
            {
                self.unexplored.extend(successors);
            }
        }
        false
    }

    fn remove(&mut self, node: NodeId, destination: NodeId, next: NodeId) {
        if let Some(successors) = self.sketch[node.index()].get_mut(&destination)
            && let Some(place) = successors.iter().position(|&each| each == next)
        {
            successors.swap_remove(place);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle_in(edges: &[(u16, u16)]) -> Option<Vec<NodeId>> {
        find_cycle(NodeId(0), |id| {
            edges.iter().filter(move |edge| edge.0 == id.0).map(|edge| NodeId(edge.1))
        })
    }

    #[test]
    fn the_sketch_follows_edges_as_they_come_and_go() {
        let [a, b, c, destination] = [0, 1, 2, 3].map(NodeId);
        let mut watch = LoopWatch::new(4);
        assert!(!watch.add(a, destination, b) && !watch.add(b, destination, c));
        assert!(!watch.add(c, b, a), "another destination has another graph");
        assert!(watch.add(c, destination, a));

        watch.remove(b, destination, c);
        assert!(!watch.add(c, destination, b));
        watch.forget(c);
        assert!(!watch.add(b, destination, c));
    }

    #[test]
    fn a_source_route_loops_if_it_names_a_node_twice() {
        let cycle = |path: &[u16]| {
            let path = Vec::from_iter(path.iter().map(|&id| NodeId(id).ipv4()));
            cycle_in_source_route(NodeId(0), &path)
        };
        assert_eq!(cycle(&[1, 2, 3]), None);
        assert_eq!(cycle(&[1, 0, 3]), Some(vec![NodeId(0), NodeId(1)]));
        assert_eq!(cycle(&[1, 2, 4, 2, 3]), Some(vec![NodeId(2), NodeId(4)]));
    }

    #[test]
    fn finds_a_cycle_and_is_not_fooled_by_paths_that_merge() {
        assert_eq!(cycle_in(&[(0, 1), (0, 2), (1, 3), (2, 3)]), None);
        let cycle = cycle_in(&[(0, 1), (0, 2), (1, 3), (2, 3), (2, 4), (4, 0)]);
        assert_eq!(cycle, Some(vec![NodeId(0), NodeId(2), NodeId(4)]));
    }
}
