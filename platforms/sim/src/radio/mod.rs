//! 802.11 stations that share one channel. docs/radio-model.md describes the model.
//!
//! This module knows nothing of routing: it takes payloads, and reports who got them. `dcf` has
//! the protocol, and `channel` and `receiver` the physics. A frame costs one pass over those
//! who sense it and one over those who may decode it, and sets no timer for any of them.

mod backoff;
mod channel;
mod dcf;
mod layout;
mod propagation;
mod receiver;
mod station;
mod timing;

use std::mem;

use fastrand::Rng;
use hopwise_stack::TransmitStatus;

use crate::agenda::Agenda;
pub use crate::agenda::Micros;
use crate::scenario::{Radio, Track};
use crate::{MacCounts, NodeId};
use backoff::Backoff;
use channel::Channel;
use receiver::{Capture, Receiver};
use station::{Outgoing, State, Station};
use timing::Timing;

/// The longest payload: 802.11's 2,304 bytes, less LLC/SNAP.
pub const MTU: usize = 2296;

/// News of the oldest frame that `sender` has not had a status for.
pub struct Report {
    pub sender: NodeId,
    /// The stations that have just received it. The next two fields hold only if there are any.
    pub receivers: Vec<NodeId>,
    /// `None` for a broadcast.
    pub to: Option<NodeId>,
    pub payload: Vec<u8>,
    /// Set if the sender has finished with it.
    pub status: Option<TransmitStatus>,
}

impl Default for Report {
    fn default() -> Self {
        Self {
            sender: NodeId(0),
            receivers: Vec::new(),
            to: None,
            payload: Vec::new(),
            status: None,
        }
    }
}

/// The part of a station that every frame in its sense range touches, kept small and together.
#[derive(Clone, Copy)]
struct Antenna {
    receiver: Receiver,
    backoff: Backoff,
    nav_until: Micros,
}

/// The channel, and a station for each track. All start switched off.
pub struct Air<'a> {
    timing: Timing,
    uses_rts: bool,
    channel: Channel<'a>,
    capture: Capture,
    antennas: Vec<Antenna>,
    stations: Vec<Station>,
    /// One timer for each station.
    agenda: Agenda,
    random: Rng,
    counts: MacCounts,
    events: u64,
}

impl<'a> Air<'a> {
    pub fn new(radio: &Radio, tracks: &'a [Track], seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let antenna = |node| Antenna {
            receiver: Receiver::new(NodeId(node as u16)),
            backoff: Backoff::default(),
            nav_until: 0,
        };
        Self {
            timing: Timing::new(radio.bits_per_second),
            uses_rts: radio.rts,
            channel: Channel::new(radio, tracks, random.fork()),
            capture: Capture::new(radio.capture_db, random.fork()),
            antennas: (0..tracks.len()).map(antenna).collect(),
            stations: tracks.iter().map(|_| Station::default()).collect(),
            agenda: Agenda::new(tracks.len()),
            random,
            counts: MacCounts::default(),
            events: 0,
        }
    }

    /// Starts a station afresh. If it `overhears`, it also reports data frames for others.
    pub fn switch_on(&mut self, now: Micros, node: NodeId, overhears: bool) {
        self.switch_off(node);
        self.stations[node.index()].overhears = overhears;
        self.antennas[node.index()].backoff.start(now + timing::DIFS, 0);
        self.enter(node, State::Idle, None);
    }

    /// Stops a station at once. Its frames are lost, even one that is on the air.
    pub fn switch_off(&mut self, node: NodeId) {
        self.stations[node.index()] = Station::default();
        self.enter(node, State::Off, None);
    }

    /// Hides that share of the frames of `from` from `to`, which does not even sense them.
    pub fn set_loss(&mut self, from: NodeId, to: NodeId, loss: f64) {
        self.channel.set_loss(from, to, loss);
    }

    /// Queues a frame for one station, or for all. Each gets a status, in order.
    pub fn send(&mut self, now: Micros, from: NodeId, to: Option<NodeId>, payload: &[u8]) {
        let station = &mut self.stations[from.index()];
        let mut buffer = mem::take(&mut station.spare);
        payload.clone_into(&mut buffer);
        let frame = self.timing.data(to, payload.len());
        station.queue.push_back(Outgoing { frame, payload: buffer });

        if station.queue.len() == 1 && self.antennas[from.index()].backoff.would_pounce(now) {
            self.back_off(now, from);
        }
        if self.stations[from.index()].state == State::Idle {
            self.contend(now, from);
        }
    }

    /// Runs until there is something to report and returns that time, or else until just before
    /// `end`.
    pub fn run(&mut self, end: Micros, report: &mut Report) -> Option<Micros> {
        report.receivers.clear();
        report.status = None;
        loop {
            let (now, node) = self.agenda.first().filter(|&(at, _)| at < end)?;
            self.handle_timer(now, NodeId(node as u16), report);
            if report.status.is_some() || !report.receivers.is_empty() {
                return Some(now);
            }
        }
    }

    pub fn counts(&self) -> &MacCounts {
        &self.counts
    }

    /// How often a frame has begun or ended, or an answer been given up.
    pub fn events(&self) -> u64 {
        self.events
    }

    fn enter(&mut self, node: NodeId, state: State, until: Option<Micros>) {
        self.stations[node.index()].state = state;
        self.agenda.set(node.index(), until);
    }
}
