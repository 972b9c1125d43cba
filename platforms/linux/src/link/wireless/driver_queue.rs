//! The frames that are inside a radio's driver. Each gets a status, even if the driver gives none.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use hopwise_stack::{FrameId, Instant, LinkAddress, MAX_PACKET_BYTES, Transmit};

use super::timing::{BACKLOG, airtime};
use crate::radio::Rate;

/// How long a status may take on a busy channel, besides the airtime of every attempt.
const PATIENCE: Duration = Duration::from_millis(200);
/// Those at a frame and at the one before it.
const MOST_ATTEMPTS: u32 = 16;
const MISSES_BEFORE_SILENT: u8 = 2;
/// The start of a payload has the mesh header, whose numbers set it apart from all others.
pub(super) const IDENTIFYING_BYTES: usize = 48;

pub(in crate::link) struct DriverQueue {
    frames: VecDeque<Held>,
    rate: Rate,
    /// Statuses that did not come, since the last that did.
    misses: u8,
    /// When the last frame will have left, if the channel is free and none is repeated.
    drained_at: Instant,
}

struct Held {
    id: FrameId,
    /// Drivers rewrite 802.11 sequence numbers, so a status is matched by the payload that it echoes.
    fingerprint: u64,
    is_awaited: bool,
    give_up_at: Instant,
}

impl DriverQueue {
    pub(super) fn new(rate: Rate) -> Self {
        Self { frames: VecDeque::new(), rate, misses: 0, drained_at: Instant::default() }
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
        self.frames.push_back(Held { id, fingerprint, is_awaited, give_up_at });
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
        let place = self.frames.iter().position(|frame| frame.give_up_at <= now)?;
        let frame = self.frames.remove(place)?;
        self.misses = self.misses.saturating_add(frame.is_awaited.into());
        Some(frame.id)
    }

    pub(in crate::link) fn poll_at(&self) -> Option<Instant> {
        self.frames.iter().map(|frame| frame.give_up_at).min()
    }
}

fn fingerprint(to: LinkAddress, payload: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    (to, &payload[..payload.len().min(IDENTIFYING_BYTES)]).hash(&mut hasher);
    hasher.finish()
}
