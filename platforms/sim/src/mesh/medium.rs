//! An ideal medium with directed loss and delay, and no collisions.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use hopwise_stack::{FrameId, Instant, LinkAddress, Transmit, TransmitStatus};

use crate::NodeId;

/// How often a link that reports on its frames tries each, as 802.11 does.
const ATTEMPTS: u8 = 7;

/// How one node's frames reach another. Shares run from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub delay: Duration,
    /// The most that is added to the delay at random, which reorders frames.
    pub jitter: Duration,
    /// What is added to a broadcast's delay, as by a radio that saves power.
    pub broadcast_delay: Duration,
    /// Longer frames are lost.
    pub mtu: usize,
    pub broadcast_loss: f64,
    /// The loss of each attempt.
    pub unicast_loss: f64,
    /// The share of frames that arrive twice.
    pub duplication: f64,
}

impl Default for Path {
    fn default() -> Self {
        Self {
            delay: Duration::from_micros(200),
            jitter: Duration::ZERO,
            broadcast_delay: Duration::ZERO,
            mtu: usize::MAX,
            broadcast_loss: 0.0,
            unicast_loss: 0.0,
            duplication: 0.0,
        }
    }
}

impl Path {
    pub fn lossy(loss: f64) -> Self {
        Self { broadcast_loss: loss, unicast_loss: loss, ..Self::default() }
    }
}

/// A way in which a real radio may misbehave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// It does not say how frames fared.
    Silent,
    /// It says that each was acknowledged at once.
    AlwaysSucceeds,
    NeverAcknowledges,
    /// It acknowledges even while its node is stopped.
    OutlivesNode,
}

/// A frame that a node sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sent {
    pub at: Instant,
    pub from: NodeId,
    pub to: LinkAddress,
    pub payload: Vec<u8>,
}

pub(super) enum Arrival {
    /// The frame at this place in the log.
    Frame(usize),
    Status(FrameId, TransmitStatus),
}

pub(super) struct Medium {
    pub(super) paths: BTreeMap<(NodeId, NodeId), Path>,
    pub(super) quirks: BTreeMap<NodeId, Quirk>,
    pub(super) log: Vec<Sent>,
    /// By time, and then in order of sending.
    arrivals: BTreeMap<(Instant, usize), (NodeId, Arrival)>,
    scheduled: usize,
    busy_until: BTreeMap<NodeId, Instant>,
    bits_per_second: u64,
    overhearing: bool,
    random: Rng,
}

impl Medium {
    pub(super) fn new(bits_per_second: u64, overhearing: bool, random: Rng) -> Self {
        Self {
            paths: BTreeMap::new(),
            quirks: BTreeMap::new(),
            log: Vec::new(),
            arrivals: BTreeMap::new(),
            scheduled: 0,
            busy_until: BTreeMap::new(),
            bits_per_second,
            overhearing,
            random,
        }
    }

    pub(super) fn transmit(
        &mut self,
        now: Instant,
        from: NodeId,
        frame: Transmit<'_>,
        is_running: impl Fn(NodeId) -> bool,
    ) {
        self.log.push(Sent { at: now, from, to: frame.to, payload: frame.payload.to_vec() });
        let (mut done, mut arrived) = self.attempt(now, from, frame);
        let Some(id) = frame.id else { return };

        let mut status = TransmitStatus::Unknown;
        if let Some(to) = NodeId::at(frame.to) {
            let answers = match self.quirks.get(&to) {
                Some(Quirk::NeverAcknowledges) => false,
                Some(Quirk::OutlivesNode) => true,
                _ => is_running(to),
            };
            for retries in 0..if frame.wants_retries { ATTEMPTS } else { 1 } {
                if retries > 0 {
                    (done, arrived) = self.attempt(now, from, frame);
                }
                let back = self.paths.get(&(to, from)).filter(|_| arrived && answers);
                if back.is_some_and(|back| self.random.f64() >= back.unicast_loss) {
                    status = TransmitStatus::Acknowledged { retries };
                    break;
                }
                status = TransmitStatus::Failed { retries };
            }
        }
        match self.quirks.get(&from) {
            Some(Quirk::Silent) => status = TransmitStatus::Unknown,
            Some(Quirk::AlwaysSucceeds) => status = TransmitStatus::Acknowledged { retries: 0 },
            _ => {}
        }
        self.schedule(done, from, Arrival::Status(id, status));
    }

    /// Puts the latest frame on the air once. Returns when that ends, and whether its addressee
    /// heard it.
    fn attempt(&mut self, now: Instant, from: NodeId, frame: Transmit<'_>) -> (Instant, bool) {
        let airtime = frame.payload.len() as u64 * 8 * 1_000_000 / self.bits_per_second;
        let busy_until = self.busy_until.entry(from).or_default();
        *busy_until = now.max(*busy_until) + Duration::from_micros(airtime);
        let done = *busy_until;

        let in_range = self.paths.range((from, NodeId(0))..=(from, NodeId(u16::MAX)));
        let mut arrived = false;
        for (to, path) in in_range.map(|(&(_, to), &path)| (to, path)).collect::<Vec<_>>() {
            let is_broadcast = frame.to == LinkAddress::Broadcast;
            let is_addressee = frame.to == to.link_address();
            let loss = if is_broadcast { path.broadcast_loss } else { path.unicast_loss };
            if !(is_broadcast || is_addressee || self.overhearing) || self.random.f64() < loss {
                continue;
            }
            if frame.payload.len() > path.mtu {
                continue;
            }
            let delay = path.delay + path.broadcast_delay * is_broadcast.into();
            arrived |= is_addressee;
            for _ in 0..1 + usize::from(self.random.f64() < path.duplication) {
                let at = done + delay + path.jitter.mul_f64(self.random.f64());
                self.schedule(at, to, Arrival::Frame(self.log.len() - 1));
            }
        }
        (done, arrived)
    }

    pub(super) fn schedule(&mut self, at: Instant, to: NodeId, arrival: Arrival) {
        self.scheduled += 1;
        self.arrivals.insert((at, self.scheduled), (to, arrival));
    }

    pub(super) fn next_at(&self) -> Option<Instant> {
        self.arrivals.first_key_value().map(|(&(at, _), _)| at)
    }

    pub(super) fn pop_due(&mut self, now: Instant) -> Option<(NodeId, Arrival)> {
        self.arrivals.first_entry().filter(|entry| entry.key().0 <= now).map(|entry| entry.remove())
    }
}
