//! The countdown to a station's next turn on the medium.

use super::timing::{SENSE_DELAY, SLOT};
use crate::agenda::Micros;

/// Idle slots are not counted as they pass, but all at once when the medium next turns busy. So a
/// station needs no timer for each slot, and none at all while it has nothing to send.
#[derive(Clone, Copy, Default)]
pub(super) struct Backoff {
    /// When counting starts again: after every frame, NAV and interframe space known so far.
    resumes_at: Micros,
    slots: u64,
    /// Until then the station has not noticed a frame that began just as its count ran out.
    unaware_until: Micros,
}

impl Backoff {
    pub(super) fn start(&mut self, not_before: Micros, slots: u64) {
        *self = Self { resumes_at: self.resumes_at.max(not_before), slots, unaware_until: 0 };
    }

    /// Stops the count, because a frame begins.
    pub(super) fn freeze(&mut self, now: Micros, until: Micros) {
        let noticed_at = now + SENSE_DELAY;
        if self.ends_at() < noticed_at {
            self.unaware_until = noticed_at;
        }
        self.slots = self.slots.saturating_sub(noticed_at.saturating_sub(self.resumes_at) / SLOT);
        self.defer(until);
    }

    /// Keeps a frozen count frozen for longer.
    pub(super) fn defer(&mut self, until: Micros) {
        self.resumes_at = self.resumes_at.max(until);
    }

    /// When the count runs out, if the medium stays idle. Only [`Backoff::start`] makes it earlier.
    pub(super) fn ends_at(&self) -> Micros {
        self.resumes_at + self.slots * SLOT
    }

    pub(super) fn has_ended(&self, now: Micros) -> bool {
        self.ends_at() <= now || now < self.unaware_until
    }

    /// Whether a new frame would leave the moment that the medium is free, as might many others.
    pub(super) fn would_pounce(&self, now: Micros) -> bool {
        self.slots == 0 && now < self.resumes_at
    }
}
