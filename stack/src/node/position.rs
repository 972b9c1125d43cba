//! What the platform says of where the node is.

use core::time::Duration;

use super::Node;
use crate::position::Fix;
use crate::tape::Change;
use crate::{Course, Instant};

impl Node {
    /// Says where the node is and will go. The next call replaces that, and without one it is
    /// stale after `good_for`. Only protocols that [heed positions](crate::Protocol::heeds_positions)
    /// use it, on links that have a [range](crate::LinkConfig::range_m).
    ///
    /// ```
    /// # #[cfg(feature = "dos")] {
    /// # use hopwise_stack::*;
    /// # let now = Instant::from_micros(0);
    /// # let mut node = Node::new(Config::new(vec!["10.42.0.1/16".parse()?]), BootId::new(1), 0)?;
    /// # use core::time::Duration;
    /// let here = Point::from_metres([120.0, 40.0, 0.0]);
    /// node.handle_position(now, Course::steady(here, [15.0, 0.0, 0.0]), Duration::from_secs(3));
    ///
    /// assert!(node.has_position(now + Duration::from_secs(2)));
    /// assert!(!node.has_position(now + Duration::from_secs(4)));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn handle_position(&mut self, now: Instant, course: Course, good_for: Duration) {
        if self.recording.is_on() {
            self.recording.change(now, Change::Position { course: course.clone(), good_for });
        }
        self.fix = Some(Fix { course, given_at: now, stale_at: now + good_for });
    }

    /// Says that the node no longer knows where it is. It routes on without predictions.
    pub fn handle_position_lost(&mut self, now: Instant) {
        self.recording.change(now, Change::PositionLost {});
        self.fix = None;
    }

    /// Whether the node knows where it is.
    pub fn has_position(&self, now: Instant) -> bool {
        self.fix.as_ref().is_some_and(|fix| fix.is_fresh(now))
    }
}
