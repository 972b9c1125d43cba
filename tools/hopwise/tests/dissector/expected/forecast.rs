//! What positions add to requests and replies.

use hopwise_stack::wire::{Message, aodv, dos};
use hopwise_stack::{Point, Protocol};

use super::{Expected, Parsed};

impl Expected {
    pub(super) fn forecast(&mut self, protocol: Option<Protocol>, message: Message) -> Parsed {
        let forecast = match protocol {
            Some(Protocol::Dos) => dos::forecast(message)?,
            Some(protocol) if protocol.needs_positions() => aodv::forecast(message)?,
            _ => None,
        };
        let Some(forecast) = forecast else { return Ok(()) };
        forecast.life.into_iter().for_each(|life| self.put("forecast.life", life.as_millis()));
        self.put("forecast.min_life", forecast.min_life.as_secs());
        self.flag("forecast.flags.course", forecast.course.is_some());
        if let Some(course) = forecast.course {
            self.point(course.start());
            self.put("forecast.waypoints", course.waypoints().len());
            for waypoint in course.waypoints() {
                self.put("forecast.after", waypoint.after.as_millis());
                self.point(waypoint.point);
            }
        }
        Ok(())
    }

    fn point(&mut self, point: Point) {
        for (axis, metres) in ["x", "y", "z"].into_iter().zip(point.metres()) {
            self.put(&format!("forecast.{axis}"), (metres * 100.0).round() as i32);
        }
    }
}
