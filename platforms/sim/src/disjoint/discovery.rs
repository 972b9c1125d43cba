//! One discovery by the real stack, with the paper's delays.

use std::time::Duration;

use hopwise_stack::{EventKind, Profile, Protocol, Switch};

use super::{DESTINATION, SOURCE};
use crate::{Mesh, NodeId, Path, Setup};

/// The paper's unit of time. The stack holds a request in units of a wire's hop time.
const UNIT: Duration = Duration::from_millis(5);
/// Longer than a request and its reply can take over the longest source route.
const PATIENCE: Duration = UNIT.saturating_mul(400);

/// What one discovery leaves the source with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// A black and a white one, which share no relay.
    TwoRoutes,
    OneRoute,
    /// No reply came before the source asked again.
    Nothing,
    /// The two shared a relay, which only a fault in the stack can bring about.
    Overlap,
}

pub(super) fn run(links: &[(NodeId, NodeId)], seed: u64) -> Found {
    judge(&discover(links, seed))
}

fn discover(links: &[(NodeId, NodeId)], seed: u64) -> Mesh {
    let setup = Setup {
        protocol: Protocol::Edsr,
        profile: Profile::Paper,
        switches: vec![Switch::NoCachedAnswers],
        seed,
        ..Setup::default()
    };
    let mut mesh = setup.mesh(links);
    let path = Path { delay: UNIT * 2 / 10, jitter: UNIT * 3 / 10, ..Path::default() };
    links.iter().for_each(|&(a, b)| mesh.connect(a, b, path));
    mesh.send(SOURCE, DESTINATION, 1);
    mesh.run_for(PATIENCE);
    mesh
}

fn judge(mesh: &Mesh) -> Found {
    let (mut requests, mut is_answered) = (0, false);
    for event in mesh.events(SOURCE) {
        match event.kind {
            // The source refuses a route that overlaps its other one, and asks again.
            EventKind::RequestSent { .. } if is_answered => return Found::Overlap,
            EventKind::RequestSent { .. } if requests > 0 => return Found::Nothing,
            EventKind::RequestSent { .. } => requests += 1,
            EventKind::SuccessorAdded { .. } => is_answered = true,
            _ => {}
        }
    }
    let destination = DESTINATION.ipv4();
    let report = mesh.node(SOURCE).route(mesh.now(), destination);
    let routes = report.map(|report| report.successors).unwrap_or_default();
    let path_of = |colour| {
        let route = routes.iter().find(|route| route.label.as_deref() == Some(colour))?;
        Some(&route.path)
    };
    match (path_of("black"), path_of("white")) {
        (Some(black), Some(white)) => {
            let is_shared = black.iter().any(|node| *node != destination && white.contains(node));
            if is_shared { Found::Overlap } else { Found::TwoRoutes }
        }
        (None, None) => Found::Nothing,
        _ => Found::OneRoute,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn links(pairs: &[(u16, u16)]) -> Vec<(NodeId, NodeId)> {
        pairs.iter().map(|&(a, b)| (NodeId(a), NodeId(b))).collect()
    }

    /// Each relay tosses a coin, and the discovery fails only if all fall alike.
    #[test]
    fn success_with_parallel_relays_is_as_likely_as_their_coins_make_it() {
        for (relays, expected) in [(1, 0..=0), (2, 170..=230), (4, 330..=370)] {
            let pairs = Vec::from_iter((2..2 + relays).flat_map(|relay| [(0, relay), (relay, 1)]));
            let found = Vec::from_iter((0..400).map(|seed| run(&links(&pairs), seed)));
            let count = |wanted| found.iter().filter(|&&it| it == wanted).count();
            assert!(expected.contains(&count(Found::TwoRoutes)), "{}", count(Found::TwoRoutes));
            assert_eq!(count(Found::TwoRoutes) + count(Found::OneRoute), found.len());
        }
    }

    #[test]
    fn a_neighbour_answers_both_colours_over_one_link() {
        assert_eq!(run(&links(&[(0, 1)]), 1), Found::TwoRoutes);
    }

    #[test]
    fn a_destination_out_of_reach_gives_nothing() {
        assert_eq!(run(&links(&[(0, 2), (1, 3)]), 1), Found::Nothing);
    }

    /// A hop takes 0.2 to 0.5 units, and the second relay holds a request for 0.3 to 1.3.
    #[test]
    fn the_medium_and_the_stack_share_a_unit_of_time() {
        let gaps = Vec::from_iter((0..200).map(|seed| {
            let mesh = discover(&links(&[(0, 2), (2, 3), (3, 1)]), seed);
            let first_from = |id| mesh.frames().iter().find(|it| it.from == NodeId(id)).unwrap().at;
            first_from(3).since(first_from(2)).div_duration_f64(UNIT)
        }));
        assert!(gaps.iter().all(|gap| (0.5..1.81).contains(gap)), "{gaps:?}");
        assert!(gaps.iter().any(|&gap| gap < 0.7) && gaps.iter().any(|&gap| gap > 1.6));
    }
}
