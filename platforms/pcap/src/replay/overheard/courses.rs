//! The real node's own requests and replies say what it had been told of its position.

use std::time::Duration;

use hopwise_stack::tape::Change;

use crate::survey::Transmission;

/// The call that tells the stack the same. A course is good until it runs out.
pub(super) fn shown(it: &Transmission<'_>) -> Option<Change> {
    Some(match it.forecast()?.course {
        Some(course) => Change::Position { course, good_for: Duration::MAX },
        None => Change::PositionLost {},
    })
}
