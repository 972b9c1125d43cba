//! The most recent events, kept once for all the clients that read them.

use std::collections::VecDeque;

use crate::report::Event;

pub(super) const BACKLOG_EVENTS: usize = 512;

/// Events are numbered from 0 as they arrive, so that a reader's place is one number.
#[derive(Default)]
pub(super) struct Backlog {
    events: VecDeque<Event>,
    start: u64,
}

impl Backlog {
    pub(super) fn push(&mut self, event: Event) {
        if self.events.len() == BACKLOG_EVENTS {
            self.events.pop_front();
            self.start += 1;
        }
        self.events.push_back(event);
    }

    /// The number of the oldest event that is kept.
    pub(super) fn start(&self) -> u64 {
        self.start
    }

    /// The number that the next event will get.
    pub(super) fn end(&self) -> u64 {
        self.start + self.events.len() as u64
    }

    /// How many events a reader at `place` has missed for good.
    pub(super) fn missed_from(&self, place: u64) -> u64 {
        self.start.saturating_sub(place)
    }

    /// The events from `place` on, after one that stands for those missed, if any were.
    pub(super) fn read_from(&self, place: u64) -> impl Iterator<Item = Event> {
        let missed = self.missed_from(place);
        let notice = self.events.front().filter(|_| missed > 0).map(|oldest| Event {
            time_s: oldest.time_s,
            kind: "events_lost".to_owned(),
            text: format!("{missed} events were lost, because they were not read in time"),
            ..Event::default()
        });
        let already_read = place.saturating_sub(self.start) as usize;
        notice.into_iter().chain(self.events.iter().skip(already_read).cloned())
    }
}
