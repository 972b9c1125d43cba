//! Tells each node where it is and will go, as its receiver and its plan would.

use std::time::Duration;

use fastrand::Rng;
use hopwise_stack::{Course, Point, Protocol};

use super::{World, seconds};
use crate::NodeId;
use crate::agenda::Micros;
use crate::scenario::{Scenario, Waypoint};

/// Between the fixes of a receiver that errs. A faultless one is asked only at each turn.
const FIX_INTERVAL: Micros = 1_000_000;
/// How much of an error is left after that long: it fades to 1/e in a minute.
const PERSISTENCE: f64 = 0.983_471;
/// A steady course reaches only an hour ahead.
const RENEWAL: Micros = 600_000_000;
/// A receiver that is 5 m off is 0.1 m/s off, since it measures speed by Doppler shift.
const SPEED_ERROR_PER_METRE: f64 = 0.02;

/// One node's receiver. Its errors come from a generator of their own, so they change nothing else.
pub(super) struct Receiver {
    offset: [f64; 2],
    drifts_at: Micros,
    random: Rng,
}

impl Receiver {
    /// One for each node, if they have positions.
    pub(super) fn all(scenario: &Scenario) -> Vec<Self> {
        let Some(positions) = scenario.given_positions() else { return Vec::new() };
        let mut parent = Rng::with_seed(!scenario.seed);
        let receiver = |_| {
            let mut random = parent.fork();
            Self { offset: noise(&mut random, positions.error_m), drifts_at: FIX_INTERVAL, random }
        };
        scenario.tracks.iter().map(receiver).collect()
    }

    /// A first-order Gauss–Markov process.
    fn drift(&mut self, now: Micros, error_m: f64) {
        if now >= self.drifts_at {
            let fresh = noise(&mut self.random, error_m * (1.0 - PERSISTENCE * PERSISTENCE).sqrt());
            self.offset = [0, 1].map(|axis| self.offset[axis] * PERSISTENCE + fresh[axis]);
            self.drifts_at = now + FIX_INTERVAL;
        }
    }
}

/// A level error whose root mean square is `size`. A sum of twelve uniform draws is close to normal,
/// and unlike a logarithm it is the same on every platform.
fn noise(random: &mut Rng, size: f64) -> [f64; 2] {
    [(); 2].map(|()| ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0) * size / 2_f64.sqrt())
}

/// A point reaches only 21,474 km, and a map grid's coordinates may be larger.
fn frame_origin(coordinate: f64) -> f64 {
    (coordinate / 1e7).trunc() * 1e7
}

impl World<'_> {
    /// Gives a running node its course, and returns when that must be done again.
    pub(super) fn locate(&mut self, node: NodeId) -> Option<Micros> {
        let (now, at_s) = (self.instant(), seconds(self.now));
        let Scenario { protocol, tracks, .. } = self.scenario;
        let positions = self.scenario.given_positions()?;
        let (receiver, track) = (self.receivers.get_mut(node.index())?, &tracks[node.index()]);
        receiver.drift(self.now, positions.error_m);

        let Waypoint { x, y, .. } = tracks[0].waypoints[0];
        let [dx, dy] = [receiver.offset[0] - frame_origin(x), receiver.offset[1] - frame_origin(y)];
        let course = if positions.has_plans && *protocol != Protocol::Uiop {
            track.course(at_s, (dx, dy))
        } else {
            let ((x, y), (vx, vy)) = (track.position(at_s), track.velocity(at_s));
            let [ex, ey] = noise(&mut receiver.random, positions.error_m * SPEED_ERROR_PER_METRE);
            Course::steady(Point::from_metres([x + dx, y + dy, 0.0]), [vx + ex, vy + ey, 0.0])
        };
        if let Some(machine) = &mut self.machines[node.index()] {
            machine.stack.handle_position(now, course, Duration::MAX);
        }

        let turn = track.ahead(at_s).first().map(|next| (next.at_s * 1e6).ceil() as Micros);
        let fix = if positions.error_m > 0.0 { receiver.drifts_at } else { self.now + RENEWAL };
        Some(turn.map_or(fix, |turn| turn.clamp(self.now + 1, fix)))
    }
}
