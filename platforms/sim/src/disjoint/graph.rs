//! Unit-disk graphs, and how well they are connected.

use fastrand::Rng;

const SIDE: f64 = 100.0;

pub(super) struct Graph {
    places: Vec<(f64, f64)>,
    radius: f64,
}

impl Graph {
    pub(super) fn random(nodes: usize, radius: f64, random: &mut Rng) -> Self {
        let places = (0..nodes).map(|_| (SIDE * random.f64(), SIDE * random.f64()));
        Self { places: places.collect(), radius }
    }

    pub(super) fn are_neighbours(&self, a: usize, b: usize) -> bool {
        let (dx, dy) = (self.places[a].0 - self.places[b].0, self.places[a].1 - self.places[b].1);
        dx * dx + dy * dy <= self.radius * self.radius
    }

    /// Each once.
    pub(super) fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = (0..self.places.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&(a, b)| self.are_neighbours(a, b))
    }

    pub(super) fn is_connected(&self) -> bool {
        self.unreached(0, |_, _| true).is_empty()
    }

    /// Whether K(G) > 1: the loss of any one node leaves the others connected.
    pub(super) fn is_biconnected(&self) -> bool {
        let nodes = self.places.len();
        (0..nodes).all(|lost| self.unreached((lost + 1) % nodes, |_, to| to != lost) == [lost])
    }

    /// Whether two paths between `a` and `b` share no relay. A direct link is one of them.
    pub(super) fn has_two_paths(&self, a: usize, b: usize) -> bool {
        if self.are_neighbours(a, b) {
            return !self.unreached(a, |from, to| (from, to) != (a, b)).contains(&b);
        }
        // By Menger's theorem, they exist unless one node parts the two.
        let mut others = (0..self.places.len()).filter(|&node| node != b);
        others.all(|lost| !self.unreached(a, |_, to| to != lost).contains(&b))
    }

    /// The nodes that no chain of permitted hops leads to.
    fn unreached(&self, start: usize, may_hop: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let mut unreached = Vec::from_iter((0..self.places.len()).filter(|&node| node != start));
        let mut frontier = vec![start];
        while let Some(from) = frontier.pop() {
            let is_next = |&mut to: &mut usize| self.are_neighbours(from, to) && may_hop(from, to);
            frontier.extend(unreached.extract_if(.., is_next));
        }
        unreached
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(places: &[(i8, i8)]) -> Graph {
        Graph { places: places.iter().map(|&(x, y)| (x.into(), y.into())).collect(), radius: 1.0 }
    }

    #[test]
    fn a_square_survives_the_loss_of_any_node() {
        let square = graph(&[(0, 0), (0, 1), (1, 1), (1, 0)]);
        assert_eq!(square.links().count(), 4);
        assert!(square.is_connected() && square.is_biconnected());
        assert!(square.has_two_paths(0, 1) && square.has_two_paths(0, 2));
    }

    #[test]
    fn squares_that_share_a_corner_have_two_paths_only_within_each() {
        let bow_tie = graph(&[(0, 0), (0, 1), (1, 0), (1, 1), (0, -1), (-1, 0), (-1, -1)]);
        assert!(bow_tie.is_connected() && !bow_tie.is_biconnected());
        assert!(bow_tie.has_two_paths(1, 2) && bow_tie.has_two_paths(0, 6));
        assert!(!bow_tie.has_two_paths(3, 6));
    }

    #[test]
    fn a_lone_link_is_one_path_and_a_gap_is_none() {
        let parted = graph(&[(0, 0), (0, 1), (0, 3)]);
        assert!(!parted.is_connected() && !parted.is_biconnected());
        assert!(!parted.has_two_paths(0, 1) && !parted.has_two_paths(0, 2));
    }
}
