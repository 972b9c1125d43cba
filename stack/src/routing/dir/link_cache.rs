//! The links that recent requests have crossed, from which a directed request's way is chosen.

use alloc::collections::{BTreeMap, BinaryHeap};
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::iter;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::wire::Step;
use crate::cost::Cost;
use crate::routing::Context;
use crate::table::Table;
use crate::{BootId, Instant, TableReport};

/// A request over a link that has since broken costs a whole wait.
const LIFETIME: Duration = Duration::from_secs(5);

/// Each link, by its ends in order, with its cost and when it was last crossed.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct LinkCache(Table<[BootId; 2], (Cost, Instant)>);

impl LinkCache {
    pub(super) fn new(limit: usize) -> Self {
        Self(Table::new(limit))
    }

    pub(super) fn learn(&mut self, now: Instant, path: &[Step]) {
        self.expire(now);
        for (near, far) in iter::zip(path, path.iter().skip(1)) {
            self.add(now, [near.node, far.node], far.link_cost);
        }
    }

    pub(super) fn add(&mut self, now: Instant, ends: [BootId; 2], cost: Cost) {
        *self.0.touch_or_insert(in_order(ends), || (cost, now)) = (cost, now);
    }

    pub(super) fn forget(&mut self, ends: [BootId; 2]) {
        self.0.remove(&in_order(ends));
    }

    fn expire(&mut self, now: Instant) {
        self.0.expire(|&(_, crossed)| crossed + LIFETIME <= now);
    }

    /// The nodes of the cheapest known way, from a neighbour to `target`, by Dijkstra's algorithm.
    pub(super) fn way_to(&mut self, cx: &Context<'_>, target: BootId) -> Option<Vec<BootId>> {
        self.expire(cx.now);
        let both_ways =
            self.0.iter().flat_map(|(&[a, b], &(cost, _))| [(a, b, cost), (b, a, cost)]);
        let mut links: Vec<_> = both_ways.collect();
        links.sort_unstable();

        let near = cx.neighbours.iter().filter(|it| cx.now < it.last_heard + LIFETIME);
        let mut frontier: BinaryHeap<_> = near
            .filter_map(|it| Some(Reverse((cx.link_cost(it.id)?, it.id.boot, cx.boot))))
            .collect();
        let mut reached_from = BTreeMap::from([(cx.boot, cx.boot)]);
        while !reached_from.contains_key(&target) {
            let Reverse((cost, node, from)) = frontier.pop()?;
            if reached_from.contains_key(&node) {
                continue;
            }
            reached_from.insert(node, from);
            let first = links.partition_point(|&(near, ..)| near < node);
            let onward = links[first..].iter().take_while(|&&(near, ..)| near == node);
            frontier.extend(onward.map(|&(_, far, step)| Reverse((cost + step, far, node))));
        }
        let back = iter::successors(Some(target), |node| reached_from.get(node).copied());
        let mut way: Vec<_> = back.take_while(|&node| node != cx.boot).collect();
        way.reverse();
        Some(way)
    }

    pub(super) fn report(&self) -> TableReport {
        self.0.report("known_links")
    }
}

fn in_order([a, b]: [BootId; 2]) -> [BootId; 2] {
    [a.min(b), a.max(b)]
}
