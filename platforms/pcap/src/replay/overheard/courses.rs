//! The real node's own requests and replies say what it had been told of its position.

use hopwise_stack::tape::Change;

use crate::survey::Transmission;

/// The call that tells the stack the same. A course is good until it runs out.
#[cfg(feature = "aodv")]
pub(super) fn shown(it: &Transmission<'_>) -> Option<Change> {
    use std::time::Duration;

    use hopwise_stack::wire::{Body, Frame, aodv};

    use crate::survey::Content;

    let Content::Frame(Frame { body: Body::Control { messages, .. }, .. }) = it.content else {
        return None;
    };
    let forecast = messages.iter().find_map(|message| aodv::forecast(message).ok()?)?;
    Some(match forecast.course {
        Some(course) => Change::Position { course, good_for: Duration::MAX },
        None => Change::PositionLost {},
    })
}

#[cfg(not(feature = "aodv"))]
pub(super) fn shown(_: &Transmission<'_>) -> Option<Change> {
    None
}
