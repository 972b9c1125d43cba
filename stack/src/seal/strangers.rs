//! Senders that have the key but have yet to answer a challenge, and their frames.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::{HANDSHAKES_PER_SECOND, MAX_AGE, Sender};
use crate::rate::RateLimit;
use crate::table::Table;
use crate::time::{earliest, is_due};
use crate::wire::Counter;
use crate::{Instant, Limits, LinkAddress, TableReport};

/// With 20% loss each way, all of them fail once in 460 times.
const CHALLENGES: u32 = 6;

/// A frame that has been opened.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Held {
    pub(crate) sender: Sender,
    pub(crate) to: LinkAddress,
    pub(crate) counter: Counter,
    pub(crate) contents: Vec<u8>,
    pub(super) since: Instant,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Strangers {
    table: Table<Sender, Stranger>,
    held: VecDeque<Held>,
    max_held: usize,
    challenges: RateLimit,
    /// No challenge is due before this.
    wake_at: Option<Instant>,
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Stranger {
    challenges: u32,
    /// When it is challenged, or after the last challenge, forgotten.
    due: Instant,
    /// The wait for its first response. Each further one is longer by as much.
    patience: Duration,
}

impl Strangers {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            table: Table::new(limits.neighbours),
            held: VecDeque::new(),
            max_held: limits.unverified,
            challenges: RateLimit::per_second(HANDSHAKES_PER_SECOND),
            wake_at: None,
        }
    }

    /// Starts to challenge a sender, unless that is under way.
    pub(super) fn meet(&mut self, now: Instant, sender: Sender, patience: Duration) {
        let stranger = Stranger { challenges: 0, due: now, patience };
        let due = self.table.touch_or_insert(sender, || stranger).due;
        self.wake_at = earliest([self.wake_at, Some(due)]);
    }

    /// Keeps a frame, and returns the one that had to make room for it.
    pub(super) fn hold(&mut self, frame: Held) -> Option<Held> {
        self.held.push_back(frame);
        if self.held.len() > self.max_held { self.held.pop_front() } else { None }
    }

    /// Ends the challenges to a sender, and returns its frames in the order of their arrival.
    pub(super) fn release(&mut self, sender: Sender) -> VecDeque<Held> {
        self.table.remove(&sender);
        let (its, others) = self.held.drain(..).partition(|frame| frame.sender == sender);
        self.held = others;
        its
    }

    /// A sender to challenge now.
    pub(super) fn next_due(&mut self, now: Instant) -> Option<Sender> {
        while is_due(self.wake_at, now) {
            let due = self.table.iter().find(|(_, stranger)| stranger.due <= now);
            let Some((&sender, &stranger)) = due else {
                self.wake_at = self.table.iter().map(|(_, stranger)| stranger.due).min();
                break;
            };
            if stranger.challenges == CHALLENGES {
                self.table.remove(&sender);
            } else if let Err(affordable_at) = self.challenges.take(now) {
                self.table.get_mut(&sender)?.due = affordable_at;
            } else {
                let challenges = stranger.challenges + 1;
                let due = now + stranger.patience * challenges;
                *self.table.get_mut(&sender)? = Stranger { challenges, due, ..stranger };
                return Some(sender);
            }
        }
        None
    }

    /// A frame that is now too old for its sender to vouch for.
    pub(super) fn pop_expired(&mut self, now: Instant) -> Option<Held> {
        if is_due(self.expiry(), now) { self.held.pop_front() } else { None }
    }

    fn expiry(&self) -> Option<Instant> {
        self.held.front().map(|frame| frame.since + MAX_AGE)
    }

    pub(super) fn poll_at(&self) -> Option<Instant> {
        earliest([self.wake_at, self.expiry()])
    }

    pub(super) fn report(&self) -> TableReport {
        self.table.report("strangers")
    }
}
