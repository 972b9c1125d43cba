//! What UIOP, PATH and PRE add to AODV's messages.

use hopwise_stack::Point;
use hopwise_stack::wire::{Message, aodv};

use super::{Expected, Parsed};

impl Expected {
    pub(super) fn forecast(&mut self, message: Message) -> Parsed {
        let Some(forecast) = aodv::forecast(message)? else { return Ok(()) };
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
