//! Logs a link's changes of state, without letting one that flaps fill the log.

use std::time::Duration;

use hopwise_stack::Instant;
use log::{Level, log};

use super::State;
use crate::rate_limit::RateLimit;

const LINES_PER_WINDOW: u32 = 6;
/// By then the limit's window is over.
const SETTLING_TIME: Duration = Duration::from_secs(10);

pub(super) struct StateLog {
    limit: RateLimit,
    changes_unlogged: u64,
    /// When to log the state that the link has settled in, if its last change went unlogged.
    owed_at: Option<Instant>,
}

impl StateLog {
    pub(super) fn new() -> Self {
        Self { limit: RateLimit::new(LINES_PER_WINDOW), changes_unlogged: 0, owed_at: None }
    }

    pub(super) fn note_change(&mut self, now: Instant, name: &str, state: &State) {
        if self.limit.admit(now).is_some() {
            self.write(name, state);
        } else {
            self.changes_unlogged += 1;
            self.owed_at = Some(now + SETTLING_TIME);
        }
    }

    pub(super) fn poll_at(&self) -> Option<Instant> {
        self.owed_at
    }

    pub(super) fn handle_timeout(&mut self, now: Instant, name: &str, state: &State) {
        if self.owed_at.is_some_and(|at| at <= now) {
            self.write(name, state);
        }
    }

    fn write(&mut self, name: &str, state: &State) {
        let level = if state.config().is_some() { Level::Info } else { Level::Warn };
        match self.changes_unlogged {
            0 => log!(level, "link {name} {state}"),
            count => log!(level, "link {name} {state} ({count} changes were not logged)"),
        }
        (self.changes_unlogged, self.owed_at) = (0, None);
    }
}
