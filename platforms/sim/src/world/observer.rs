//! The all-seeing observer of the location-aided thesis (its section 4.4 and appendix A): how long
//! each route that packets take will really last, and how long the best one would.

use std::collections::BTreeMap;

use hopwise_stack::link_life;

use crate::scenario::{Scenario, Track};
use crate::{NodeId, PathLives};

pub(super) struct Observer<'a> {
    tracks: &'a [Track],
    range_m: f64,
    /// No life is counted beyond the end of the run.
    end_s: f64,
    /// The path of the latest packet between each pair of nodes.
    in_use: BTreeMap<(NodeId, NodeId), Vec<NodeId>>,
    /// Sums, and not yet means.
    totals: PathLives,
}

impl<'a> Observer<'a> {
    pub(super) fn new(scenario: &'a Scenario) -> Self {
        Self {
            tracks: &scenario.tracks,
            range_m: scenario.radio.range_m,
            end_s: scenario.duration.as_secs_f64(),
            in_use: BTreeMap::new(),
            totals: PathLives::default(),
        }
    }

    /// Sees the path of a packet that has just arrived, and judges it if it is new.
    pub(super) fn see(&mut self, at_s: f64, path: Vec<NodeId>) {
        let [from, .., to] = path[..] else { return };
        if self.in_use.get(&(from, to)) == Some(&path) {
            return;
        }
        let links = self.links(at_s);
        let best = longest_lives(&links, from, to, self.tracks.len());
        let hops = path.len() - 1;
        let lives = path.windows(2).map(|pair| self.life(pair[0], pair[1], at_s));
        let life_s = lives.fold(f64::INFINITY, f64::min);

        let totals = &mut self.totals;
        totals.routes += 1;
        totals.life_s += life_s;
        totals.shortfall_s += best[hops.min(best.len() - 1)] - life_s;
        totals.longest_life_s += best[best.len() - 1];
        let fewest = best.iter().position(|&life| life > 0.0).unwrap_or(hops);
        totals.extra_hops += hops.saturating_sub(fewest) as f64;
        self.in_use.insert((from, to), path);
    }

    /// `None` if no packet arrived.
    pub(super) fn means(&self) -> Option<PathLives> {
        let PathLives { routes, life_s, shortfall_s, longest_life_s, extra_hops } = self.totals;
        let mean = |sum: f64| sum / routes as f64;
        (routes > 0).then(|| PathLives {
            routes,
            life_s: mean(life_s),
            shortfall_s: mean(shortfall_s),
            longest_life_s: mean(longest_life_s),
            extra_hops: mean(extra_hops),
        })
    }

    /// Each pair of nodes in range, with the life of their link.
    fn links(&self, at_s: f64) -> Vec<(usize, usize, f64)> {
        let places = Vec::from_iter(self.tracks.iter().map(|track| track.position(at_s)));
        let pairs = (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let near = pairs.filter(|&(a, b)| {
            let (dx, dy) = (places[a].0 - places[b].0, places[a].1 - places[b].1);
            dx * dx + dy * dy <= self.range_m * self.range_m
        });
        near.map(|(a, b)| (a, b, self.life(NodeId(a as u16), NodeId(b as u16), at_s))).collect()
    }

    /// A course holds only a few waypoints, so a long life is found in stretches.
    fn life(&self, a: NodeId, b: NodeId, from_s: f64) -> f64 {
        let mut at_s = from_s;
        while at_s < self.end_s {
            let course = |node: NodeId| self.tracks[node.index()].course(at_s, (0.0, 0.0));
            match link_life(&course(a), &course(b), self.range_m).as_secs_f64() {
                0.0 => break,
                stretch => at_s += stretch,
            }
        }
        at_s.min(self.end_s) - from_s
    }
}

/// The life of the longest-lived path with at most 0, 1, 2, … hops, up to where more gain nothing.
/// This is one row of the appendix's matrix powers, in its algebra of `max` and `min`.
fn longest_lives(
    links: &[(usize, usize, f64)],
    from: NodeId,
    to: NodeId,
    nodes: usize,
) -> Vec<f64> {
    let mut row = vec![0.0; nodes];
    row[from.index()] = f64::INFINITY;
    let mut lives = Vec::new();
    loop {
        lives.push(row[to.index()]);
        let mut next = row.clone();
        for &(a, b, life) in links {
            next[a] = next[a].max(row[b].min(life));
            next[b] = next[b].max(row[a].min(life));
        }
        if next == row {
            return lives;
        }
        row = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_further_hop_may_buy_a_longer_life() {
        let links = [(0, 1, 5.0), (0, 2, 30.0), (2, 1, 9.0), (2, 3, 20.0), (3, 1, 40.0)];
        assert_eq!(longest_lives(&links, NodeId(0), NodeId(1), 5), [0.0, 5.0, 9.0, 20.0]);
        assert_eq!(longest_lives(&links, NodeId(0), NodeId(4), 5).last(), Some(&0.0));
    }
}
