//! Looks for a cycle in one destination's successor graph.

use std::collections::BTreeSet;
use std::net::IpAddr;

use hopwise_stack::{Instant, Node};

use crate::NodeId;

/// A way from `start` along successors and back to it, if there is one.
///
/// A new cycle must hold the newest edge, so a search from each node that gains a successor finds
/// them all. An edge to a node's earlier self leads nowhere.
pub(crate) fn cycle_through<'a>(
    now: Instant,
    start: NodeId,
    destination: IpAddr,
    running: impl Fn(NodeId) -> Option<&'a Node>,
) -> Option<Vec<NodeId>> {
    let successors = |id| {
        let route = running(id).and_then(|node| node.route(now, destination));
        route.into_iter().flat_map(|route| route.successors).filter_map(|successor| {
            let next = NodeId::at(successor.neighbour.address)?;
            (running(next)?.boot_id() == successor.neighbour.boot).then_some(next)
        })
    };
    find_cycle(start, successors)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle_in(edges: &[(u16, u16)]) -> Option<Vec<NodeId>> {
        find_cycle(NodeId(0), |id| {
            edges.iter().filter(move |edge| edge.0 == id.0).map(|edge| NodeId(edge.1))
        })
    }

    #[test]
    fn finds_a_cycle_and_is_not_fooled_by_paths_that_merge() {
        assert_eq!(cycle_in(&[(0, 1), (0, 2), (1, 3), (2, 3)]), None);
        let cycle = cycle_in(&[(0, 1), (0, 2), (1, 3), (2, 3), (2, 4), (4, 0)]);
        assert_eq!(cycle, Some(vec![NodeId(0), NodeId(2), NodeId(4)]));
    }
}
