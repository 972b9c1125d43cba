//! Where a node is going, and how long its links will last.
//!
//! A course counts time from the moment it is given or sent, so nodes need no common clock.

mod course;
mod lifetime;
mod thinning;
mod vector;

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Instant;
pub use course::{Course, Point, Waypoint};
pub use lifetime::link_life;
pub(crate) use thinning::TOLD_WAYPOINTS;

/// Nothing is predicted further ahead than this.
pub(crate) const HORIZON: Duration = Duration::from_secs(3600);

/// The course that the platform gave last.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Fix {
    pub(crate) course: Course,
    pub(crate) given_at: Instant,
    pub(crate) stale_at: Instant,
}

impl Fix {
    pub(crate) fn is_fresh(&self, now: Instant) -> bool {
        now < self.stale_at && self.course.outlasts(now.since(self.given_at))
    }

    /// The course from `now` through its next `waypoints`, or with 0, straight on as it goes now.
    pub(crate) fn ahead(&self, now: Instant, waypoints: usize) -> Option<Course> {
        let elapsed = self.is_fresh(now).then(|| now.since(self.given_at))?;
        match waypoints {
            0 => self.course.straight_on(elapsed),
            _ => self.course.excerpt(elapsed, waypoints),
        }
    }
}
