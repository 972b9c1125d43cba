//! The most recent events, kept once for all the clients that read them.

use std::collections::VecDeque;

use crate::report;

pub(super) const BACKLOG_EVENTS: usize = 512;

/// Puts events into words. Most are never read, so they travel and wait in a compact form.
pub(crate) trait Narrator: Send + 'static {
    type Event: Send;

    /// Called once for each event, as it arrives.
    fn log(&mut self, event: &Self::Event);

    /// Called whenever a client reads the event.
    fn describe(&self, event: &Self::Event) -> report::Event;
}

/// Events are numbered from 0 as they arrive, so that a reader's place is one number.
pub(super) struct Backlog<N: Narrator> {
    narrator: N,
    events: VecDeque<N::Event>,
    start: u64,
}

impl<N: Narrator> Backlog<N> {
    pub(super) fn new(narrator: N) -> Self {
        Self { narrator, events: VecDeque::with_capacity(BACKLOG_EVENTS), start: 0 }
    }

    pub(super) fn push(&mut self, event: N::Event) {
        self.narrator.log(&event);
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
    pub(super) fn read_from(&self, place: u64) -> impl Iterator<Item = report::Event> {
        let missed = self.missed_from(place);
        let notice = self.events.front().filter(|_| missed > 0).map(|oldest| report::Event {
            time_s: self.narrator.describe(oldest).time_s,
            kind: "events_lost".to_owned(),
            text: format!("{missed} events were lost, because they were not read in time"),
            ..report::Event::default()
        });
        let unread = self.events.iter().skip(place.saturating_sub(self.start) as usize);
        notice.into_iter().chain(unread.map(|event| self.narrator.describe(event)))
    }
}
