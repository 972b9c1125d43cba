//! The frames that are inside a radio's driver. Each gets a status, even if the driver gives none.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use hopwise_stack::{FrameId, Instant, LinkAddress, MAX_PACKET_BYTES, Transmit};

use super::timing::{BACKLOG, airtime};
use crate::radio::{Rate, Stations};

/// How long a status may take on a busy channel, besides the airtime of every attempt.
const PATIENCE: Duration = Duration::from_millis(200);
/// When a status is this late, the kernel is asked whether one will come at all.
const LATE: Duration = Duration::from_millis(20);
/// Those at a frame and at the one before it.
const MOST_ATTEMPTS: u32 = 16;
const MISSES_BEFORE_SILENT: u8 = 2;
/// The start of a payload has the mesh header, whose numbers set it apart from all others.
pub(super) const IDENTIFYING_BYTES: usize = 48;

pub(in crate::link) struct DriverQueue {
    frames: VecDeque<Held>,
    rate: Rate,
    stations: Option<Stations>,
    /// Statuses that did not come, since the last that did.
    misses: u8,
    /// When the last frame will have left, if the channel is free and none is repeated.
    drained_at: Instant,
}

struct Held {
    id: FrameId,
    /// Drivers rewrite 802.11 sequence numbers, so a status is matched by the payload that it echoes.
    fingerprint: u64,
    to: LinkAddress,
    is_awaited: bool,
    ask_at: Option<Instant>,
    give_up_at: Instant,
}

impl DriverQueue {
    pub(super) fn new(rate: Rate) -> Self {
        Self {
            frames: VecDeque::new(),
            rate,
            stations: None,
            misses: 0,
            drained_at: Instant::default(),
        }
    }

    /// For an interface that reports only on frames to its stations. Those to a neighbour that has
    /// left would otherwise take up all the room, and keep the other neighbours waiting.
    pub(super) fn asking(self, stations: Stations) -> Self {
        Self { stations: Some(stations), ..self }
    }

    /// Notes a frame. One that will get no status makes room once it has had time to leave.
    pub(super) fn push(&mut self, now: Instant, frame: &Transmit<'_>, gets_status: bool) {
        self.drained_at = self.drained_at.max(now) + airtime(self.rate, frame.payload.len());
        let Some(id) = frame.id else { return };
        let is_awaited = gets_status && self.misses < MISSES_BEFORE_SILENT;
        let give_up_at = match is_awaited {
            true => now + PATIENCE + airtime(self.rate, MAX_PACKET_BYTES) * MOST_ATTEMPTS,
            false => self.drained_at,
        };
        let fingerprint = fingerprint(frame.to, frame.payload);
        let ask_at = (is_awaited && self.stations.is_some()).then(|| self.drained_at + LATE);
        self.frames.push_back(Held {
            id,
            fingerprint,
            to: frame.to,
            is_awaited,
            ask_at,
            give_up_at,
        });
    }

    /// The frame that a status is about, unless it has been given up or the stack did not ask.
    pub(super) fn take(
        &mut self,
        now: Instant,
        to: LinkAddress,
        payload: &[u8],
    ) -> Option<FrameId> {
        // Some drivers report broadcasts and nothing else.
        if to != LinkAddress::Broadcast {
            self.misses = 0;
        }
        let fingerprint = fingerprint(to, payload);
        let place = self.frames.iter().position(|frame| frame.fingerprint == fingerprint)?;
        // The radio may be faster than its rate suggests.
        self.drained_at = self.drained_at.min(now + BACKLOG);
        self.frames.remove(place).map(|frame| frame.id)
    }

    /// A frame whose status is no longer worth waiting for.
    pub(in crate::link) fn pop_overdue(&mut self, now: Instant) -> Option<FrameId> {
        self.give_up_on_strangers(now);
        let place = self.frames.iter().position(|frame| frame.give_up_at <= now)?;
        let frame = self.frames.remove(place)?;
        self.misses = self.misses.saturating_add(frame.is_awaited.into());
        Some(frame.id)
    }

    fn give_up_on_strangers(&mut self, now: Instant) {
        let Some(stations) = &self.stations else { return };
        for frame in &mut self.frames {
            if frame.ask_at.take_if(|at| *at <= now).is_some()
                && frame.to.mac().is_some_and(|to| stations.is_stranger(to))
            {
                (frame.is_awaited, frame.give_up_at) = (false, now);
            }
        }
    }

    pub(in crate::link) fn poll_at(&self) -> Option<Instant> {
        self.frames
            .iter()
            .flat_map(|frame| frame.ask_at.into_iter().chain([frame.give_up_at]))
            .min()
    }
}

fn fingerprint(to: LinkAddress, payload: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    (to, &payload[..payload.len().min(IDENTIFYING_BYTES)]).hash(&mut hasher);
    hasher.finish()
}
