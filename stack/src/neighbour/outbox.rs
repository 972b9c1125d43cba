//! What is in flight to one neighbour, and the retries that get it there.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::inbox::PROMPT_MS;
use super::round_trip::RoundTrip;
use crate::packet::Packet;
use crate::wire::{Ack, Sequence, Stamp};
use crate::{Instant, MAX_PACKET_BYTES, Medium};

const MIN_WINDOW: usize = 4;
const FIRST_WINDOW: usize = 16;
/// With the allowance below, it must fit the byte that counts unsettled frames on the wire.
pub(super) const MAX_WINDOW: usize = 240;
/// Control may overfill the window by this much, or double a smaller one, so that data never
/// holds it up.
const CONTROL_ALLOWANCE: usize = 8;
/// The wait doubles with each timeout, this many times.
const MAX_DOUBLINGS: u8 = 2;

/// What one sequence number carries.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) enum Cargo {
    Data(Packet),
    Control(Vec<u8>),
}

impl Cargo {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Data(packet) => packet.ip.len(),
            Self::Control(messages) => messages.len(),
        }
    }
}

/// Cargo that is neither acknowledged nor given up.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Flight {
    pub(crate) cargo: Cargo,
    pub(crate) retries: u8,
    /// Set, to its own retries, once the link says that the latest attempt arrived.
    carried: Option<u8>,
    progress: Progress,
}

impl Flight {
    pub(super) fn all_retries(&self) -> u8 {
        self.retries.saturating_add(self.carried.unwrap_or(0))
    }
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
enum Progress {
    /// The bytes from `offset` on have yet to be sent.
    Due { offset: usize },
    Sent {
        at: Instant,
        /// How much longer than a round trip its acknowledgement may take.
        grace: Duration,
    },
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
    /// Timeouts since the last acknowledgement.
    timeouts: u8,
    /// How many flights may be on the link. Those that it has carried are off it.
    window: usize,
    carried: usize,
    max_window: usize,
    /// Only an acknowledgement of a later frame than this is prompt, and so measures the round trip.
    latest_unhurried: Option<Instant>,
    round_trip: RoundTrip,
}

impl Outbox {
    pub(super) fn new(first: Sequence, max_window: usize, medium: Medium) -> Self {
        let max_window = max_window.clamp(MIN_WINDOW, MAX_WINDOW);
        Self {
            oldest: first,
            flights: VecDeque::new(),
            due: VecDeque::new(),
            timeouts: 0,
            window: FIRST_WINDOW.min(max_window),
            carried: 0,
            max_window,
            latest_unhurried: None,
            round_trip: RoundTrip::new(medium),
        }
    }

    pub(super) fn unsettled_before(&self, sequence: Sequence) -> u8 {
        sequence.after(self.oldest) as u8
    }

    /// Whether an acknowledgement could be long in coming, and hold nothing up.
    pub(super) fn can_wait(&self) -> bool {
        self.timeouts == 0 && self.flights.len() * 2 < self.max_window
    }

    pub(super) fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.packets_with_retries().map(|(packet, _)| packet)
    }

    pub(crate) fn packets_with_retries(&self) -> impl Iterator<Item = (&Packet, u8)> {
        self.flights.iter().flatten().filter_map(|flight| match &flight.cargo {
            Cargo::Data(packet) => Some((packet, flight.retries)),
            Cargo::Control(_) => None,
        })
    }

    pub(super) fn round_trip(&self) -> Option<Duration> {
        self.round_trip.smoothed()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.flights.is_empty()
    }

    pub(super) fn has_room_for_data(&self) -> bool {
        self.due.is_empty()
            && self.flights.len() < self.max_window
            && (self.flights.len() < self.window + self.carried || self.is_lightly_loaded())
    }

    /// A busy neighbour's late acknowledgements look like a queue, and shrink the window. Small
    /// packets may overfill it, since they cannot have made that queue.
    fn is_lightly_loaded(&self) -> bool {
        let bytes = |packet: &Packet| packet.ip.len();
        self.flights.len() < Ack::REACH
            && self.packets().map(bytes).sum::<usize>() < (MIN_WINDOW - 1) * MAX_PACKET_BYTES
    }

    pub(super) fn free_spare_memory(&mut self) {
        if self.flights.is_empty() {
            self.flights = VecDeque::new();
        }
    }

    pub(super) fn has_room_for_control(&self) -> bool {
        let allowance = CONTROL_ALLOWANCE.min(self.max_window);
        self.due.is_empty() && self.flights.len() < self.max_window + allowance
    }

    pub(crate) fn push(&mut self, cargo: Cargo) {
        self.due.push_back(self.oldest + self.flights.len());
        self.flights.push_back(Some(Flight {
            cargo,
            retries: 0,
            carried: None,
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
    pub(crate) fn sent(&mut self, now: Instant, rest: Option<usize>, may_wait_ms: u8) {
        let Some(place) = self.due.front().and_then(|&sequence| self.place(sequence)) else {
            return;
        };
        let Some(flight) = &mut self.flights[place] else { return };
        let mut grace = Duration::ZERO;
        if may_wait_ms > PROMPT_MS {
            // The acknowledgement must then find a gap on the channel.
            grace = Duration::from_millis(may_wait_ms.into()) * 3 / 2;
            self.latest_unhurried = Some(now);
        }
        flight.progress = match rest {
            Some(offset) => Progress::Due { offset },
            None => {
                self.due.pop_front();
                Progress::Sent { at: now, grace }
            }
        };
    }

    /// Notes the link's word that a flight has arrived. It stays until the neighbour agrees.
    pub(super) fn note_carried(&mut self, sequence: Sequence, retries: u8) {
        if let Some(place) = self.place(sequence)
            && let Some(flight @ Flight { progress: Progress::Sent { .. }, .. }) =
                &mut self.flights[place]
        {
            self.carried += usize::from(flight.carried.replace(retries).is_none());
        }
    }

    pub(super) fn is_oldest_carried(&self) -> bool {
        matches!(self.flights.front(), Some(Some(Flight { carried: Some(_), .. })))
    }

    /// Hands over the oldest flights, for as long as the link says that they have arrived.
    pub(super) fn settle_carried(&mut self, mut arrived: impl FnMut(Flight)) {
        while self.is_oldest_carried()
            && let Some(flight) = self.settle(self.oldest)
        {
            arrived(flight);
        }
    }

    /// Takes one flight out, if it is still there.
    pub(super) fn settle(&mut self, sequence: Sequence) -> Option<Flight> {
        let place = self.place(sequence)?;
        let flight = self.flights[place].take()?;
        self.carried -= usize::from(flight.carried.is_some());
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
        (self.timeouts, self.carried) = (0, 0);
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

    /// Hands over each flight that `ack` covers, and repeats those that it shows to be lost. Says
    /// whether the link claimed to have carried any of those.
    pub(super) fn acknowledge(
        &mut self,
        now: Instant,
        ack: Ack,
        mut arrived: impl FnMut(Flight),
    ) -> bool {
        self.timeouts = 0;
        let heard = ack.echoed.instant(now);
        let is_prompt = self.latest_unhurried.is_none_or(|at| at < heard);
        let is_queueing = is_prompt && self.round_trip.measure(now, now.since(heard));
        let was_limited = self.flights.len() * 2 >= self.window;

        let first = self.oldest;
        let mentioned = (ack.next + 1 + Ack::REACH).after(first).max(0).unsigned_abs();
        let last_covered = ack.next + (u32::BITS - ack.beyond.leading_zeros()) as usize;
        let (mut lost, mut has_lost_carried) = (0, false);
        for sequence in (0..mentioned.min(self.flights.len())).map(|place| first + place) {
            if !ack.covers(sequence) {
                let is_overtaken = last_covered.after(sequence) > 0;
                let carried = self.carried;
                lost += usize::from(self.repeat_if_lost(sequence, heard, is_overtaken));
                has_lost_carried |= self.carried < carried;
                continue;
            }
            let Some(flight) = self.settle(sequence) else { continue };
            arrived(flight);
            if is_queueing {
                self.resize_window(self.window - 1);
            } else if was_limited {
                self.resize_window(self.window + 1);
            }
        }
        if lost > 0 {
            self.resize_window(self.window - self.window / 8);
        }
        has_lost_carried
    }

    fn resize_window(&mut self, window: usize) {
        self.window = window.clamp(MIN_WINDOW, self.max_window);
    }

    /// An unacknowledged frame is lost if one that left after it was `heard`. Within one tick of
    /// the stamps, only the order of first attempts is known.
    fn repeat_if_lost(&mut self, sequence: Sequence, heard: Instant, is_overtaken: bool) -> bool {
        let flight = self.place(sequence).and_then(|place| self.flights[place].as_ref());
        let Some(&Flight { progress: Progress::Sent { at, .. }, retries, .. }) = flight else {
            return false;
        };
        let is_same_tick = Stamp::of(at) == Stamp::of(heard);
        let is_lost = at < heard || (is_same_tick && is_overtaken && retries == 0);
        if is_lost {
            self.repeat(sequence);
        }
        is_lost
    }

    fn repeat(&mut self, sequence: Sequence) {
        if let Some(place) = self.place(sequence)
            && let Some(flight) = &mut self.flights[place]
        {
            flight.progress = Progress::Due { offset: 0 };
            flight.retries = flight.retries.saturating_add(1);
            self.carried -= usize::from(flight.carried.take().is_some());
            self.due.push_back(sequence);
        }
    }

    /// When the oldest flight's acknowledgement is overdue.
    pub(super) fn deadline(&self) -> Option<Instant> {
        let Progress::Sent { at, grace } = self.flights.front()?.as_ref()?.progress else {
            return None;
        };
        Some(at + grace + self.round_trip.timeout() * (1 << self.timeouts.min(MAX_DOUBLINGS)))
    }

    /// Repeats the oldest flight, unless `max_retries` repeats have brought no answer at all.
    pub(super) fn try_again(&mut self, max_retries: u8) -> bool {
        let may_retry = self.timeouts < max_retries;
        if may_retry {
            self.timeouts += 1;
            self.repeat(self.oldest);
        }
        may_retry
    }

    fn place(&self, sequence: Sequence) -> Option<usize> {
        usize::try_from(sequence.after(self.oldest))
            .ok()
            .filter(|&place| place < self.flights.len())
    }
}
