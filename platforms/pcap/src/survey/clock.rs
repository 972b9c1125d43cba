//! Makes a capture's times fit for a stack, whose clock must never run backwards.

use std::time::Duration;

/// What a frame without a time is taken to follow the one before by.
const UNTIMED_STEP: Duration = Duration::from_millis(1);
/// Up to this, an early time is disorder among interfaces. Beyond it, the clock was set.
const MAX_DISORDER: Duration = Duration::from_secs(1);
/// Leaves the stack's timers room to add to it.
const END_OF_TIME: Duration = Duration::from_secs(1 << 40);

#[derive(Default)]
pub(super) struct Clock {
    latest: Option<Duration>,
    /// From the first frame.
    pub(super) elapsed: Duration,
    pub(super) untimed: u64,
    pub(super) backwards: u64,
}

impl Clock {
    pub(super) fn advance(&mut self, time: Option<Duration>) {
        let step = match (time, self.latest) {
            (None, _) => {
                self.untimed += 1;
                UNTIMED_STEP
            }
            (Some(time), Some(latest)) if time < latest => {
                self.backwards += 1;
                if latest - time <= MAX_DISORDER {
                    return;
                }
                Duration::ZERO
            }
            (Some(time), latest) => time - latest.unwrap_or(time),
        };
        self.latest = time.or(self.latest);
        self.elapsed = self.elapsed.saturating_add(step).min(END_OF_TIME);
    }
}
