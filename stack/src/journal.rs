//! Where a node writes down what it did.

use alloc::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::{Counters, Event, EventKind, Instant};

/// The counters, and the events that the platform has yet to collect.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Journal {
    pub(crate) counters: Counters,
    events: VecDeque<Event>,
    limit: usize,
}

impl Journal {
    pub(crate) fn new(limit: usize) -> Self {
        Self { counters: Counters::default(), events: VecDeque::new(), limit }
    }

    pub(crate) fn record(&mut self, at: Instant, kind: EventKind) {
        if let Some(reason) = kind.reason() {
            self.counters.count_drop(reason);
        }
        if self.events.len() == self.limit {
            self.events.pop_front();
            self.counters.events_lost += 1;
        }
        self.events.push_back(Event { at, kind });
    }

    pub(crate) fn pop(&mut self) -> Option<Event> {
        self.events.pop_front()
    }
}
