//! One radio's hardware: its queue, its addresses, its faults and its accounts.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use pnet_datalink::MacAddr;

use super::active_monitors;
use super::attempt::{is_beacon, mark_as_retry};
use super::hwsim::{News, Outgoing, Status};

/// A way in which real radios and their drivers fall short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// It sends frames, and never says what became of them.
    NoStatus,
    /// It reports every frame as acknowledged at the first attempt.
    AlwaysSuccess,
    /// It reports success and failure truly, but never a retry.
    ZeroRetries,
    /// It receives frames, and acknowledges none.
    NeverAcknowledges,
}

/// What a radio has done since it was plugged in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Time spent transmitting: every attempt, acknowledgement and beacon, and no gap or backoff.
    pub airtime: Duration,
    /// The part of that which was beacons.
    pub beacon_airtime: Duration,
    /// Frames, other than beacons, that it has been handed and has given no status for.
    pub frames_held: usize,
}

pub(super) struct Radio {
    pub(super) permanent_address: MacAddr,
    pub(super) quirk: Option<Quirk>,
    /// Overrules the kernel's choice of how often a frame is tried.
    pub(super) attempt_limit: Option<u8>,
    pub(super) usage: Usage,
    /// Those that the kernel has announced, once for each interface that has one.
    addresses: Vec<MacAddr>,
    queue: VecDeque<Queued>,
}

pub(super) struct Queued {
    pub(super) frame: Outgoing,
    pub(super) since: Instant,
    pub(super) attempts: usize,
    /// Slots left to wait before the next attempt, once they have been drawn.
    pub(super) backoff: Option<u32>,
}

impl Radio {
    pub(super) fn new(permanent_address: MacAddr) -> Self {
        Self {
            permanent_address,
            quirk: None,
            attempt_limit: None,
            usage: Usage::default(),
            addresses: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    pub(super) fn handle(&mut self, news: News, now: Instant) {
        match news {
            News::Transmit(frame) => self.take(frame, now),
            News::AddressAdded(address) => self.addresses.push(address),
            News::AddressRemoved(address) => {
                if let Some(index) = self.addresses.iter().position(|&known| known == address) {
                    self.addresses.swap_remove(index);
                }
            }
        }
    }

    pub(super) fn acknowledges(&self, receiver: MacAddr) -> bool {
        let is_its_monitor =
            || receiver == self.permanent_address && active_monitors::has(receiver);
        self.quirk != Some(Quirk::NeverAcknowledges)
            && (self.addresses.contains(&receiver) || is_its_monitor())
    }

    /// The frame that it is trying to send.
    pub(super) fn head(&mut self) -> Option<&mut Queued> {
        self.queue.front_mut()
    }

    /// Counts an attempt at that frame. After the last, returns it with the status to give, if any.
    pub(super) fn end_attempt(&mut self, is_acknowledged: bool) -> Option<(Outgoing, Status)> {
        let Queued { frame, attempts, .. } = self.queue.front_mut()?;
        let airtime = frame.rates[*attempts].airtime(frame.bytes.len());
        self.usage.airtime += airtime;
        if is_beacon(&frame.bytes) {
            self.usage.beacon_airtime += airtime;
        }
        *attempts += 1;
        if frame.wants_acknowledgement && !is_acknowledged && *attempts < frame.rates.len() {
            mark_as_retry(&mut frame.bytes);
            return None;
        }
        self.finish(is_acknowledged)
    }

    fn take(&mut self, mut frame: Outgoing, now: Instant) {
        if let Some(limit) = self.attempt_limit {
            frame.set_attempts(limit);
        }
        self.usage.frames_held += usize::from(!is_beacon(&frame.bytes));
        self.queue.push_back(Queued { frame, since: now, attempts: 0, backoff: None });
    }

    fn finish(&mut self, is_acknowledged: bool) -> Option<(Outgoing, Status)> {
        let Queued { frame, attempts, .. } = self.queue.pop_front()?;
        let status = match self.quirk {
            Some(Quirk::NoStatus) => return None,
            Some(Quirk::AlwaysSuccess) => Status { attempts: 1, is_acknowledged: true },
            Some(Quirk::ZeroRetries) => Status { attempts: 1, is_acknowledged },
            Some(Quirk::NeverAcknowledges) | None => Status { attempts, is_acknowledged },
        };
        self.usage.frames_held -= usize::from(!is_beacon(&frame.bytes));
        Some((frame, status))
    }
}
