//! Where the nodes are, indexed so that finding those near one does not depend on their number.

use crate::NodeId;
use crate::agenda::Micros;
use crate::scenario::Track;

/// Nodes move in steps of this long: 2 m at 20 m/s.
const STEP: Micros = 100_000;

#[derive(Clone, Copy)]
struct Place {
    node: NodeId,
    /// The plane is cut into strips as high as the reach.
    strip: i32,
    x: f64,
    y: f64,
}

pub(super) struct Layout<'a> {
    tracks: &'a [Track],
    reach_m: f64,
    /// Nothing moves after this step.
    last_step: u64,
    step: Option<u64>,
    /// By strip, and then from left to right.
    places: Vec<Place>,
    /// Where each node is in `places`.
    ranks: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(tracks: &'a [Track], reach_m: f64) -> Self {
        let ends = tracks.iter().filter_map(|track| track.waypoints.last());
        let still_from_s = ends.map(|waypoint| waypoint.at_s).fold(0.0, f64::max);
        let place = |node| Place { node: NodeId(node as u16), strip: 0, x: 0.0, y: 0.0 };
        Self {
            tracks,
            reach_m,
            last_step: (still_from_s * 1e6 / STEP as f64).ceil() as u64,
            step: None,
            places: (0..tracks.len()).map(place).collect(),
            ranks: vec![0; tracks.len()],
        }
    }

    /// Moves the nodes to where they are now. They stay put while the result stays the same.
    pub(super) fn advance(&mut self, now: Micros) -> u64 {
        let step = (now / STEP).min(self.last_step);
        if self.step.replace(step) != Some(step) {
            self.place_all((step * STEP) as f64 / 1e6);
        }
        step
    }

    fn place_all(&mut self, at_s: f64) {
        for place in &mut self.places {
            (place.x, place.y) = self.tracks[place.node.index()].position(at_s);
            place.strip = (place.y / self.reach_m).floor() as i32;
        }
        self.places.sort_by(|a, b| a.strip.cmp(&b.strip).then(a.x.total_cmp(&b.x)));
        for (rank, place) in self.places.iter().enumerate() {
            self.ranks[place.node.index()] = rank;
        }
    }

    /// Visits each other node within reach of `node`, with the square of its distance.
    pub(super) fn visit_near(&self, node: NodeId, mut visit: impl FnMut(NodeId, f64)) {
        let centre = self.places[self.ranks[node.index()]];
        let (left, right) = (centre.x - self.reach_m, centre.x + self.reach_m);
        for strip in centre.strip.saturating_sub(1)..=centre.strip.saturating_add(1) {
            let first = self.places.partition_point(|place| (place.strip, place.x) < (strip, left));
            let is_beside = |place: &&Place| place.strip == strip && place.x <= right;
            for place in self.places[first..].iter().take_while(is_beside) {
                let squared = (place.x - centre.x).powi(2) + (place.y - centre.y).powi(2);
                if squared <= self.reach_m * self.reach_m && place.node != node {
                    visit(place.node, squared);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Waypoint;

    #[test]
    fn finds_the_same_nodes_as_measuring_every_distance() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut metres = || random.f64() * 2000.0 - 1000.0;
        let mut waypoint = |at_s| Waypoint { at_s, x: metres(), y: metres() };
        let tracks: Vec<_> =
            (0..200).map(|_| Track { waypoints: vec![waypoint(0.0), waypoint(10.0)] }).collect();
        let mut layout = Layout::new(&tracks, 300.0);

        for (second, node) in (0..13).zip((0..200).step_by(7)) {
            layout.advance(second * 1_000_000);
            let mut found = Vec::new();
            layout.visit_near(NodeId(node), |other, _| found.push(other.0));
            found.sort_unstable();

            let at = |node: u16| tracks[usize::from(node)].position(second as f64);
            let distance = |other| (at(other).0 - at(node).0).hypot(at(other).1 - at(node).1);
            let near = (0..200).filter(|&other| other != node && distance(other) <= 300.0);
            assert_eq!(found, near.collect::<Vec<_>>());
        }
    }
}
