//! Logs changes of state, without letting something that flaps fill the log.

use std::fmt::Display;
use std::time::Duration;

use hopwise_stack::Instant;
use log::{Level, log};

use crate::rate_limit::RateLimit;

const LINES_PER_WINDOW: u32 = 6;
/// By then the limit's window is over.
const SETTLING_TIME: Duration = Duration::from_secs(10);

pub(crate) struct StateLog {
    limit: RateLimit,
    changes_unlogged: u64,
    /// When to log the state that it has settled in, if its last change went unlogged.
    owed_at: Option<Instant>,
}

impl StateLog {
    pub(crate) fn new() -> Self {
        Self { limit: RateLimit::new(LINES_PER_WINDOW), changes_unlogged: 0, owed_at: None }
    }

    pub(crate) fn note_change(&mut self, now: Instant, level: Level, state: impl Display) {
        if self.limit.admit(now).is_some() {
            self.write(level, state);
        } else {
            self.changes_unlogged += 1;
            self.owed_at = Some(now + SETTLING_TIME);
        }
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.owed_at
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant, level: Level, state: impl Display) {
        if self.owed_at.is_some_and(|at| at <= now) {
            self.write(level, state);
        }
    }

    fn write(&mut self, level: Level, state: impl Display) {
        match self.changes_unlogged {
            0 => log!(level, "{state}"),
            count => log!(level, "{state} ({count} changes were not logged)"),
        }
        (self.changes_unlogged, self.owed_at) = (0, None);
    }
}
