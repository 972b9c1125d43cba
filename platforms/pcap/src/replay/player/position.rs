//! Tells when a node gains a position and when it loses it. A receiver's every fix is no news.

use std::mem;

use hopwise_stack::Course;
use hopwise_stack::tape::{Call, Change};

use super::Player;
use crate::replay::Line;
use crate::spot::Spot;

impl Player<'_> {
    /// What has become of the position by the end of `call`.
    pub(super) fn position_news(&mut self, call: &Call) -> Option<Line> {
        let has_position = self.node.has_position(self.now);
        if mem::replace(&mut self.has_position, has_position) == has_position {
            return None;
        }
        let change = if let Call::Change(change) = call { Some(&**change) } else { None };
        let cause = match change {
            Some(Change::Position { course, .. }) if has_position => {
                return Some(Line::new("position", describe(course)));
            }
            Some(Change::PositionLost {}) => "has lost its position",
            _ => "has had no new position in time",
        };
        Some(Line::new("position_lost", format!("{cause}, and routes on without predictions")))
    }
}

fn describe(course: &Course) -> String {
    let (start, place) = (course.start(), Spot::on(course, course.start()));
    let next = course.waypoints().iter().find(|waypoint| !waypoint.after.is_zero());
    let speed = next.map_or(0.0, |next| {
        let squares = start.metres().into_iter().zip(next.point.metres());
        let metres = squares.map(|(from, to)| (to - from).powi(2)).sum::<f64>().sqrt();
        metres / next.after.as_secs_f64()
    });
    match speed {
        0.0 => format!("is at {place}, at rest"),
        _ => format!("is at {place}, moving at {speed:.1} m/s"),
    }
}
