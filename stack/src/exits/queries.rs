//! When a node asks for offers: only while its host sends out of the mesh, and ever more seldom.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Instant;

const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// The longest while a packet has no exit.
const LONGEST_URGENT_PAUSE: Duration = Duration::from_secs(1);
/// With no query for this long, news may have been missed.
const STALE_AFTER: Duration = Duration::from_secs(120);

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(crate) struct Queries {
    asked_at: Option<Instant>,
    pause: Duration,
    /// Until then, the nearest exit may have answered and one with a longer prefix not yet.
    settles_at: Instant,
}

impl Queries {
    /// Whether to ask now. `round_trip` is how long the answers may take.
    pub(crate) fn take_due(&mut self, now: Instant, is_urgent: bool, round_trip: Duration) -> bool {
        if self.asked_at.is_none_or(|at| at + STALE_AFTER <= now) {
            *self = Self { asked_at: Some(now), pause: round_trip, settles_at: now + round_trip };
            return true;
        }
        let is_due = self.next(is_urgent) <= now;
        if is_due {
            (self.asked_at, self.pause) = (Some(now), (self.pause * 2).min(LONGEST_PAUSE));
        }
        is_due
    }

    /// Asks often again, since an exit has been lost.
    pub(crate) fn hurry(&mut self) {
        self.pause = self.pause.min(LONGEST_URGENT_PAUSE / 2);
    }

    pub(crate) fn next(&self, is_urgent: bool) -> Instant {
        let pause = if is_urgent { self.pause.min(LONGEST_URGENT_PAUSE) } else { self.pause };
        self.asked_at.unwrap_or_default() + pause
    }

    pub(crate) fn is_settled(&self, now: Instant) -> bool {
        self.settles_at <= now
    }
}
