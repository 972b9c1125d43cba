//! The all-seeing observer of the location-aided thesis (its section 4.4 and appendix A): how long
//! each route that packets take will really last, and how long the best one would.

use std::collections::BTreeMap;

use hopwise_stack::{Course, Point, link_life};
use rustc_hash::FxHashMap;

use crate::scenario::{Scenario, Track};
use crate::{NodeId, PathLives};

/// A packet may still arrive this long after its path has broken behind it.
const LATE_S: f64 = 2.0;

pub(super) struct Observer<'a> {
    tracks: &'a [Track],
    range_m: f64,
    /// No life is counted beyond the end of the run.
    end_s: f64,
    /// The path of the latest packet between each pair of nodes, and when it breaks.
    in_use: BTreeMap<(NodeId, NodeId), (Vec<NodeId>, f64)>,
    /// When each link that has been looked at breaks, or broke.
    link_ends: FxHashMap<(usize, usize), f64>,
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
            link_ends: FxHashMap::default(),
            totals: PathLives::default(),
        }
    }

    /// Sees the path of a packet that has just arrived, and judges it if it is new.
    pub(super) fn see(&mut self, at_s: f64, path: Vec<NodeId>) {
        let [from, .., to] = path[..] else { return };
        let is_known =
            |(last, ends_s): &(Vec<NodeId>, f64)| *last == path && at_s < ends_s + LATE_S;
        if self.in_use.get(&(from, to)).is_some_and(is_known) {
            return;
        }
        let links = self.links(at_s);
        let best = longest_lives(&links, from, to, self.tracks.len());
        let hops = path.len() - 1;
        let lives = path.windows(2).map(|pair| self.life(pair[0].index(), pair[1].index(), at_s));
        let life_s = lives.fold(f64::INFINITY, f64::min);

        let totals = &mut self.totals;
        totals.routes += 1;
        totals.life_s += life_s;
        totals.shortfall_s += best[hops.min(best.len() - 1)] - life_s;
        totals.longest_life_s += best[best.len() - 1];
        let fewest = best.iter().position(|&life| life > 0.0).unwrap_or(hops);
        totals.extra_hops += hops.saturating_sub(fewest) as f64;
        self.in_use.insert((from, to), (path, at_s + life_s));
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
    fn links(&mut self, at_s: f64) -> Vec<(usize, usize, f64)> {
        let places = Vec::from_iter(self.tracks.iter().map(|track| track.position(at_s)));
        let pairs = (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let range_m = self.range_m;
        let near = pairs.filter(|&(a, b)| {
            let (dx, dy) = (places[a].0 - places[b].0, places[a].1 - places[b].1);
            dx * dx + dy * dy <= range_m * range_m
        });
        near.map(|(a, b)| (a, b, self.life(a, b, at_s))).collect()
    }

    fn life(&mut self, a: usize, b: usize, at_s: f64) -> f64 {
        let ends_s = self.link_ends.entry((a.max(b), a.min(b))).or_default();
        if *ends_s <= at_s {
            *ends_s = parting([&self.tracks[a], &self.tracks[b]], self.range_m, at_s, self.end_s);
        }
        *ends_s - at_s
    }
}

/// When two nodes are first out of range, found leg by leg, and at the latest `end_s`.
fn parting(tracks: [&Track; 2], range_m: f64, mut at_s: f64, end_s: f64) -> f64 {
    while at_s < end_s {
        let turns = tracks.iter().filter_map(|track| track.ahead(at_s).first());
        let until_s = turns.fold(end_s.min(at_s + 600.0), |until_s, turn| until_s.min(turn.at_s));
        let [(x, y), (other_x, other_y)] = tracks.map(|track| track.position(at_s));
        let [(vx, vy), (other_vx, other_vy)] = tracks.map(|track| track.velocity(at_s));
        let offset = Point::from_metres([other_x - x, other_y - y, 0.0]);
        let other = Course::steady(offset, [other_vx - vx, other_vy - vy, 0.0]);
        let life_s = link_life(&Course::fixed(Point::default()), &other, range_m).as_secs_f64();
        if life_s == 0.0 || at_s + life_s < until_s {
            return at_s + life_s;
        }
        at_s = until_s;
    }
    at_s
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
