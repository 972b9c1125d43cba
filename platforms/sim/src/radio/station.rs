//! What one station's MAC remembers: its frames, and how far the first has come.

use std::collections::VecDeque;

use super::timing::{Frame, Kind};
use crate::NodeId;

const MIN_WINDOW: u64 = 32;
const MAX_WINDOW: u64 = 1024;
/// Attempts at an RTS, or at a frame that is sent without one.
const SHORT_RETRY_LIMIT: u8 = 7;
/// Attempts at a frame that follows a CTS.
const LONG_RETRY_LIMIT: u8 = 4;

/// What a station is doing. All but the first two end when its timer runs out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum State {
    #[default]
    Off,
    Idle,
    Contending,
    /// It sends this after a SIFS.
    Answering(Frame),
    Sending(Frame),
    Awaiting(Kind),
}

/// A frame that the MAC was asked to send.
pub(super) struct Outgoing {
    pub(super) frame: Frame,
    pub(super) payload: Vec<u8>,
}

/// How the first outgoing frame has fared so far.
#[derive(Default)]
pub(super) struct Attempts {
    /// Those that went unanswered.
    pub(super) failed: u8,
    short: u8,
    long: u8,
    /// Whether the addressee has it already, as that would tell from its sequence number.
    pub(super) has_arrived: bool,
}

impl Attempts {
    /// Counts a failure, and says whether another attempt is allowed.
    pub(super) fn fail(&mut self, was_after_cts: bool) -> bool {
        self.failed += 1;
        *(if was_after_cts { &mut self.long } else { &mut self.short }) += 1;
        self.short < SHORT_RETRY_LIMIT && self.long < LONG_RETRY_LIMIT
    }

    pub(super) fn note_cts(&mut self) {
        self.short = 0;
    }

    /// The number of slots that the next backoff is drawn from.
    pub(super) fn window(&self) -> u64 {
        (MIN_WINDOW << self.failed).min(MAX_WINDOW)
    }
}

#[derive(Default)]
pub(super) struct Station {
    pub(super) state: State,
    pub(super) overhears: bool,
    pub(super) queue: VecDeque<Outgoing>,
    pub(super) attempts: Attempts,
    /// Those who began to decode the frame that it is sending.
    pub(super) audience: Vec<NodeId>,
    /// The buffer of the previous payload, for the next.
    pub(super) spare: Vec<u8>,
}

impl Station {
    /// Whether it is in no exchange of its own, and so can answer another station.
    pub(super) fn is_free(&self) -> bool {
        matches!(self.state, State::Idle | State::Contending)
    }
}
