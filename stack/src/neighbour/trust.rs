//! Whether a radio's reports on the frames for one neighbour are believed.
//!
//! A radio's word is quick and carries a retry count, but only the neighbour's stack knows what
//! arrived. So that stack still acknowledges, at leisure, and the two are compared.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::wire::{Ack, Sequence};
use crate::{Instant, TransmitStatus};

/// On a lossy link, a frame now and then arrives and loses all of its acknowledgements.
const FALSE_FAILURES_IN_A_ROW: u8 = 3;
/// A radio that always claims success is right for as long as nothing is lost, so no run of good
/// reports can clear it.
const FALSE_SUCCESS_MEMORY: Duration = Duration::from_secs(60);

named_enum! {
    /// Why the stack's own acknowledgements decide a frame's fate, and not the radio.
    pub enum Doubt {
        /// The radio does not say how frames fared.
        NoStatus = "no_status",
        /// Frames arrive that the radio says have failed: the neighbour's never acknowledges.
        FalseFailures = "false_failures",
        /// Frames that the radio says were acknowledged did not reach the neighbour's stack.
        FalseSuccesses = "false_successes",
    }
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Trust {
    doubt: Option<Doubt>,
    /// How many more may come before the radio next hears an acknowledgement.
    false_failures_allowed: u8,
    false_success_at: Instant,
    /// A status and an acknowledgement may come in either order, so the latest of each is kept.
    latest_failure: Option<Sequence>,
    latest_ack: Option<Ack>,
}

impl Trust {
    pub(super) fn new() -> Self {
        Self {
            doubt: None,
            false_failures_allowed: 0,
            false_success_at: Instant::default(),
            latest_failure: None,
            latest_ack: None,
        }
    }

    pub(super) fn doubt(&self) -> Option<Doubt> {
        self.doubt
    }

    /// Takes the radio's report on a frame, and says whether to act on it.
    pub(super) fn weigh(&mut self, now: Instant, frame: Sequence, status: TransmitStatus) -> bool {
        match status {
            TransmitStatus::Unknown => self.doubt = self.doubt.or(Some(Doubt::NoStatus)),
            TransmitStatus::Acknowledged { .. } => {
                self.false_failures_allowed = FALSE_FAILURES_IN_A_ROW - 1;
                self.latest_failure = None;
                let is_recent = now < self.false_success_at + FALSE_SUCCESS_MEMORY;
                self.doubt.take_if(|doubt| *doubt != Doubt::FalseSuccesses || !is_recent);
            }
            TransmitStatus::Failed { .. } => {
                self.doubt.take_if(|doubt| *doubt == Doubt::NoStatus);
                if self.latest_ack.is_some_and(|ack| ack.covers(frame)) {
                    self.note_false_failure();
                    return false;
                }
                self.latest_failure = Some(frame);
            }
        }
        self.doubt.is_none()
    }

    pub(super) fn note_ack(&mut self, ack: Ack) {
        self.latest_ack = Some(ack);
        // It also covers the frames that were given up, so only the last is known to have arrived.
        if self.latest_failure.take_if(|frame| *frame + 1 == ack.next).is_some() {
            self.note_false_failure();
        }
    }

    fn note_false_failure(&mut self) {
        match self.false_failures_allowed.checked_sub(1) {
            Some(left) => self.false_failures_allowed = left,
            None => self.doubt = Some(Doubt::FalseFailures),
        }
    }

    pub(super) fn note_false_success(&mut self, now: Instant) {
        (self.doubt, self.false_success_at) = (Some(Doubt::FalseSuccesses), now);
    }
}
