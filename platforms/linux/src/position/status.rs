//! What `status` says of the position.

use std::collections::BTreeSet;
use std::time::Duration;

use hopwise_position::Progress;
use hopwise_stack::{Course, Instant, NeighbourReport, NeighbourState, Node};

use super::{Position, Reader};
use crate::{Settings, report, snapshot};

/// A neighbour that is heard this long after its link should have broken disproves the prediction.
const OVERSTAY: Duration = Duration::from_secs(2);

impl Position {
    /// Nothing, if the node neither has a source nor needs one.
    pub(crate) fn report(
        &self,
        settings: &Settings,
        node: &Node,
        now: Instant,
    ) -> Option<report::Position> {
        let used = settings.predicts();
        if !used && settings.position.is_empty() {
            return None;
        }
        let motion = match (self.planned(now), self.fix) {
            (Some(Progress::On { course, location, .. }), _) => Some((location, speed(&course))),
            (_, Some((_, fix))) => Some((fix.location, fix.speed())),
            _ => self.fixed.map(|location| (location, 0.0)),
        };
        let neighbours = node.neighbours(now);
        let is_beyond_range = |it: &NeighbourReport| {
            it.link_ends.is_some_and(|ends| it.last_heard.since(ends) > OVERSTAY)
        };
        Some(report::Position {
            sources: settings.position.iter().map(ToString::to_string).collect(),
            used,
            state: self.state.name().to_owned(),
            reason: self.state.reason(),
            latitude: motion.map(|(location, _)| location.latitude),
            longitude: motion.map(|(location, _)| location.longitude),
            altitude_m: motion.and_then(|(location, _)| location.altitude),
            speed_m_s: motion.map(|(_, speed)| (speed * 1e3).round() / 1e3),
            age_s: self.fix.map(|(at, _)| snapshot::seconds(now.since(at))),
            bad_sentences: self.reader.as_ref().map_or(0, Reader::bad_sentences),
            neighbours_without: names(&neighbours, |it| it.has_position == Some(false)),
            neighbours_beyond_range: names(&neighbours, is_beyond_range),
        })
    }
}

fn names(neighbours: &[NeighbourReport], wanted: impl Fn(&NeighbourReport) -> bool) -> Vec<String> {
    let living = neighbours.iter().filter(|it| it.state != NeighbourState::Dead && wanted(it));
    let names =
        living.map(|it| it.node_address.map_or(it.id.address.to_string(), |ip| ip.to_string()));
    BTreeSet::from_iter(names).into_iter().collect()
}

/// On the way to the next waypoint.
fn speed(course: &Course) -> f64 {
    let next = course.waypoints().iter().find(|waypoint| !waypoint.after.is_zero());
    next.map_or(0.0, |next| {
        let apart = course.start().metres().into_iter().zip(next.point.metres());
        apart.map(|(from, to)| (to - from).powi(2)).sum::<f64>().sqrt() / next.after.as_secs_f64()
    })
}
