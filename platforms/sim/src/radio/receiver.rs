//! Which of the signals at one antenna, if any, becomes a frame.

use std::f64::consts::{PI, SQRT_2};

use fastrand::Rng;

use super::timing::SENSE_DELAY;
use crate::NodeId;
use crate::agenda::Micros;

/// How far a preamble must stand above other signals to be found at all: 4 dB.
const PREAMBLE_MARGIN: f32 = 2.5;
/// What spreading gains at 2 Mbit/s: the bandwidth over the bit rate.
const SPREADING_GAIN: f64 = 11.0;
const BITS_PER_MICROSECOND: f64 = 2.0;

/// One transmission at one antenna.
#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub(super) from: NodeId,
    /// In units of the weakest signal that can be decoded.
    pub(super) power: f32,
    pub(super) until: Micros,
}

/// Decides whether a frame outlasts another that overlaps it.
pub(super) struct Capture {
    ratio: f32,
    random: Rng,
}

impl Capture {
    pub(super) fn new(decibels: f64, random: Rng) -> Self {
        Self { ratio: 10_f64.powf(decibels / 10.0) as f32, random }
    }

    fn finds_preamble(&self, wanted: Signal, other: Signal) -> bool {
        wanted.power >= other.power * self.ratio.max(PREAMBLE_MARGIN)
    }

    /// The threshold is soft by about 1 dB either way, as the bit error rate of DQPSK makes it.
    fn survives(&mut self, now: Micros, wanted: Signal, other: Signal) -> bool {
        match f64::from(wanted.power / (other.power * self.ratio)) {
            ..0.25 => false,
            4.0.. => true,
            margin => {
                let bits = (wanted.until.min(other.until) - now) as f64 * BITS_PER_MICROSECOND;
                self.random.f64() < (-bits * dqpsk_error_rate(margin * SPREADING_GAIN)).exp()
            }
        }
    }
}

/// The usual approximation, for a ratio of energy per bit to noise density.
fn dqpsk_error_rate(ratio: f64) -> f64 {
    (SQRT_2 + 1.0) / (8.0 * PI * SQRT_2 * ratio).sqrt() * (-(2.0 - SQRT_2) * ratio).exp()
}

/// A receiver follows the first signal that it senses to its end, even one too weak to decode.
/// Whatever begins meanwhile is only interference.
#[derive(Clone, Copy)]
pub(super) struct Receiver {
    followed: Signal,
    followed_since: Micros,
    is_intact: bool,
    /// The strongest of the other signals.
    interference: Signal,
}

impl Receiver {
    pub(super) fn new(own: NodeId) -> Self {
        let silence = Signal { from: own, power: 0.0, until: 0 };
        Self { followed: silence, followed_since: 0, is_intact: false, interference: silence }
    }

    /// Takes a signal that begins, and says whether it may yet be decoded.
    pub(super) fn hear(&mut self, now: Micros, signal: Signal, capture: &mut Capture) -> bool {
        let is_tie = now < self.followed_since + SENSE_DELAY;
        if self.followed.until < now || (is_tie && signal.power > self.followed.power) {
            self.follow(now, signal);
            self.is_intact = signal.power >= 1.0
                && (self.interference.until <= now
                    || capture.finds_preamble(signal, self.interference));
            return self.is_intact;
        }
        self.is_intact = self.is_intact
            && match is_tie {
                true => capture.finds_preamble(self.followed, signal),
                false => capture.survives(now, self.followed, signal),
            };
        self.note_interference(now, signal);
        false
    }

    /// A station hears nothing while it sends.
    pub(super) fn deafen(&mut self, now: Micros, own: NodeId, until: Micros) {
        self.follow(now, Signal { from: own, power: f32::INFINITY, until });
        self.is_intact = false;
    }

    /// Whether the frame from `from` that ends now came through.
    pub(super) fn has_decoded(&self, from: NodeId) -> bool {
        self.is_intact && self.followed.from == from
    }

    pub(super) fn senses_carrier(&self, now: Micros) -> bool {
        now < self.followed.until.max(self.interference.until)
    }

    fn follow(&mut self, now: Micros, signal: Signal) {
        if now < self.followed.until {
            self.note_interference(now, self.followed);
        }
        (self.followed, self.followed_since) = (signal, now);
    }

    fn note_interference(&mut self, now: Micros, signal: Signal) {
        if self.interference.until <= now || self.interference.power <= signal.power {
            self.interference = signal;
        }
    }
}
