//! Where a node is at each moment.

use std::time::Duration;

use hopwise_stack::{Course, Point};

/// A node's path: straight lines between waypoints, and still before the first and after the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// Never empty, and their times never fall. Two with the same time are a jump.
    pub waypoints: Vec<Waypoint>,
}

/// A place, in metres, and the time when the node is there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    pub at_s: f64,
    pub x: f64,
    pub y: f64,
}

impl Track {
    /// The track of a node that never moves.
    pub fn fixed(x: f64, y: f64) -> Self {
        Self { waypoints: vec![Waypoint { at_s: 0.0, x, y }] }
    }

    /// At the moment of a jump, the node has already landed.
    pub fn position(&self, at_s: f64) -> (f64, f64) {
        let passed = self.waypoints.partition_point(|waypoint| waypoint.at_s <= at_s);
        let from = self.waypoints[passed.saturating_sub(1)];
        match self.waypoints.get(passed) {
            Some(to) if passed > 0 => {
                let share = (at_s - from.at_s) / (to.at_s - from.at_s);
                (from.x + share * (to.x - from.x), from.y + share * (to.y - from.y))
            }
            _ => (from.x, from.y),
        }
    }

    /// The waypoints still to come.
    pub fn ahead(&self, at_s: f64) -> &[Waypoint] {
        &self.waypoints[self.waypoints.partition_point(|waypoint| waypoint.at_s <= at_s)..]
    }

    /// In metres a second. At a waypoint, that of the leg that begins there.
    pub fn velocity(&self, at_s: f64) -> (f64, f64) {
        let passed = self.waypoints.len() - self.ahead(at_s).len();
        match self.waypoints[passed.saturating_sub(1)..] {
            [from, to, ..] if passed > 0 => {
                let time = to.at_s - from.at_s;
                ((to.x - from.x) / time, (to.y - from.y) / time)
            }
            _ => (0.0, 0.0),
        }
    }

    /// What is left of it, moved by `offset`, as a plan for a stack.
    pub fn course(&self, at_s: f64, offset: (f64, f64)) -> Course {
        let point = |(x, y)| Point::from_metres([x + offset.0, y + offset.1, 0.0]);
        let stop = |to: &Waypoint| {
            (
                Duration::try_from_secs_f64(to.at_s - at_s).unwrap_or(Duration::MAX),
                point((to.x, to.y)),
            )
        };
        Course::planned(point(self.position(at_s)), self.ahead(at_s).iter().map(stop))
    }
}
