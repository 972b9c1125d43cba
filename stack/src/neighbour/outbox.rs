//! What is in flight to one neighbour, and the retries that get it there.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::round_trip::RoundTrip;
use crate::Instant;
use crate::packet::Packet;
use crate::wire::{Ack, Sequence};

const MIN_WINDOW: usize = 4;
const FIRST_WINDOW: usize = 16;
pub(super) const MAX_WINDOW: usize = 240;
/// Control may overfill the window by this much, so that data never holds it up.
const CONTROL_ALLOWANCE: usize = 8;
/// The window shrinks while frames spend longer than this in the link's own queues.
const QUEUEING_TARGET: Duration = Duration::from_millis(4);

/// What one sequence number carries.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) enum Cargo {
    Data(Packet),
    Control(Vec<u8>),
}

/// Cargo that is neither acknowledged nor given up.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Flight {
    pub(crate) cargo: Cargo,
    pub(crate) retries: u8,
    progress: Progress,
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
enum Progress {
    /// The bytes from `offset` on have yet to be sent.
    Due { offset: usize },
    /// `turn` orders attempts that left at the same instant.
    Sent { at: Instant, turn: u64 },
}

/// The next thing to put in a frame.
pub(crate) struct Due<'a> {
    pub(crate) sequence: Sequence,
    pub(crate) flight: &'a Flight,
    pub(crate) offset: usize,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Outbox {
    /// The sequence number of `flights[0]`.
    oldest: Sequence,
    /// Those settled out of order are `None`; the first never is.
    flights: VecDeque<Option<Flight>>,
    due: VecDeque<Sequence>,
    turns: u64,
    window: usize,
    max_window: usize,
    round_trip: RoundTrip,
}

impl Outbox {
    pub(super) fn new(first: Sequence, max_window: usize) -> Self {
        let max_window = max_window.clamp(MIN_WINDOW, MAX_WINDOW);
        Self {
            oldest: first,
            flights: VecDeque::new(),
            due: VecDeque::new(),
            turns: 0,
            window: FIRST_WINDOW.min(max_window),
            max_window,
            round_trip: RoundTrip::new(),
        }
    }

    pub(crate) fn oldest(&self) -> Sequence {
        self.oldest
    }

    pub(super) fn round_trip(&self) -> Option<Duration> {
        self.round_trip.smoothed()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.flights.is_empty()
    }

    pub(super) fn has_room_for_data(&self) -> bool {
        self.due.is_empty() && self.flights.len() < self.window
    }

    pub(super) fn has_room_for_control(&self) -> bool {
        self.due.is_empty() && self.flights.len() < self.max_window + CONTROL_ALLOWANCE
    }

    pub(crate) fn push(&mut self, cargo: Cargo) {
        self.due.push_back(self.oldest + self.flights.len());
        self.flights.push_back(Some(Flight {
            cargo,
            retries: 0,
            progress: Progress::Due { offset: 0 },
        }));
    }

    /// What to send next. Follow with [`Outbox::sent`].
    pub(crate) fn next_due(&self) -> Option<Due<'_>> {
        let sequence = *self.due.front()?;
        let flight = self.flights.get(self.place(sequence)?)?.as_ref()?;
        let Progress::Due { offset } = flight.progress else { return None };
        Some(Due { sequence, flight, offset })
    }

    /// Notes that what was due has left, wholly or up to the offset `rest`.
    pub(crate) fn sent(&mut self, now: Instant, rest: Option<usize>) {
        let Some(place) = self.due.front().and_then(|&sequence| self.place(sequence)) else {
            return;
        };
        let Some(flight) = &mut self.flights[place] else { return };
        flight.progress = match rest {
            Some(offset) => Progress::Due { offset },
            None => {
                self.due.pop_front();
                self.turns += 1;
                Progress::Sent { at: now, turn: self.turns }
            }
        };
    }

    /// Takes one flight out, if it is still there.
    pub(super) fn settle(&mut self, sequence: Sequence) -> Option<Flight> {
        let place = self.place(sequence)?;
        let flight = self.flights[place].take()?;
        if matches!(flight.progress, Progress::Due { .. }) {
            self.due.retain(|&due| due != sequence);
        }
        while matches!(self.flights.front(), Some(None)) {
            self.flights.pop_front();
            self.oldest = self.oldest + 1;
        }
        Some(flight)
    }

    /// Gives up everything in flight, newest first, which is the order for putting it back.
    pub(super) fn recall(&mut self) -> impl Iterator<Item = Cargo> {
        self.oldest = self.oldest + self.flights.len();
        self.due.clear();
        self.flights.drain(..).rev().flatten().map(|flight| flight.cargo)
    }

    /// Whether `ack` covers frames that were never sent. The neighbour then remembers an earlier
    /// conversation, which this node has forgotten, and takes the new frames for repeats.
    pub(crate) fn is_behind(&self, ack: Ack) -> bool {
        ack.next.after(self.oldest + self.flights.len()) > 0
    }

    /// Carries on from `next`. Nothing may be in flight.
    pub(crate) fn renumber(&mut self, next: Sequence) {
        self.oldest = next;
    }

    /// Hands over each flight that `ack` covers, and repeats those that it shows to be lost.
    pub(super) fn acknowledge(&mut self, now: Instant, ack: Ack, mut arrived: impl FnMut(Flight)) {
        let first = self.oldest;
        let reach = (u32::BITS - ack.beyond.leading_zeros()) as isize;
        let span =
            (ack.next.after(first) + 1 + reach).clamp(0, self.flights.len() as isize) as usize;
        let was_limited = self.flights.len() * 2 >= self.window;

        let mut latest_turn = 0;
        let mut only_repeats = true;
        for sequence in (0..span).map(|place| first + place).filter(|&each| ack.covers(each)) {
            let Some(flight) = self.settle(sequence) else { continue };
            if let Progress::Sent { at, turn } = flight.progress {
                latest_turn = latest_turn.max(turn);
                // Which of several attempts was acknowledged is unknown (Karn's rule).
                if flight.retries == 0 {
                    only_repeats = false;
                    let queueing = self.round_trip.measure(now.since(at));
                    self.adapt_window(queueing, was_limited);
                }
            }
            arrived(flight);
        }

        // What left before a frame that arrived is lost. Past the last frame that arrived, that
        // holds only if a repeat got through alone; otherwise the neighbour is just slow.
        let (first, doubted) = match only_repeats && latest_turn > 0 {
            true => (self.oldest, self.flights.len()),
            false if ack.beyond != 0 => (first, span),
            false => return,
        };
        (0..doubted).for_each(|place| self.repeat_if_sent_before(first + place, latest_turn));
    }

    fn adapt_window(&mut self, queueing: Duration, was_limited: bool) {
        if queueing > QUEUEING_TARGET {
            self.window = (self.window - 1).max(MIN_WINDOW);
        } else if was_limited {
            self.window = (self.window + 1).min(self.max_window);
        }
    }

    fn repeat_if_sent_before(&mut self, sequence: Sequence, later_turn: u64) {
        if let Some(place) = self.place(sequence)
            && let Some(flight) = &mut self.flights[place]
            && matches!(flight.progress, Progress::Sent { turn, .. } if turn < later_turn)
        {
            flight.progress = Progress::Due { offset: 0 };
            flight.retries = flight.retries.saturating_add(1);
            self.due.push_back(sequence);
            self.window = (self.window - self.window / 8).max(MIN_WINDOW);
        }
    }

    /// When the oldest flight's acknowledgement is overdue.
    pub(super) fn deadline(&self) -> Option<Instant> {
        match self.flights.front()?.as_ref()?.progress {
            Progress::Sent { at, .. } => Some(at + self.round_trip.timeout()),
            Progress::Due { .. } => None,
        }
    }

    /// Repeats the oldest flight, or returns its retries if it has had `max_retries`.
    pub(super) fn time_out(&mut self, max_retries: u8) -> Option<u8> {
        self.round_trip.back_off();
        let retries = self.flights.front()?.as_ref()?.retries;
        if retries >= max_retries {
            return Some(retries);
        }
        self.repeat_if_sent_before(self.oldest, u64::MAX);
        None
    }

    fn place(&self, sequence: Sequence) -> Option<usize> {
        usize::try_from(sequence.after(self.oldest))
            .ok()
            .filter(|&place| place < self.flights.len())
    }
}
