//! How an ns-2 node moves when it is told to.

use crate::scenario::{Track, Waypoint};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Axis {
    X,
    Y,
}

#[derive(Clone, Copy)]
pub(super) enum Order {
    /// `set X_` or `set Y_`: a jump. A move that is under way goes on from there.
    Set(Axis, f64),
    /// `setdest`: leave from wherever the node now is. At speed 0 it stops there.
    Head { target: [f64; 2], speed: f64 },
}

/// One node, which starts at the origin, and where it has been.
#[derive(Default)]
pub(super) struct Motion {
    now_s: f64,
    coordinates: [Coordinate; 2],
    waypoints: Vec<Waypoint>,
}

/// ns-2 moves each coordinate by itself, and stops it at the target's. That shows only after a
/// jump, when the two no longer arrive together.
#[derive(Clone, Copy, Default)]
struct Coordinate {
    value: f64,
    leg: Option<Leg>,
}

#[derive(Clone, Copy)]
struct Leg {
    target: f64,
    velocity: f64,
    arrival_s: f64,
}

impl Motion {
    /// Orders must come in order of time.
    pub(super) fn obey(&mut self, at_s: f64, order: Order) {
        self.arrive_by(at_s);
        self.advance(at_s);
        match order {
            Order::Set(axis, value) => {
                self.coordinates[axis as usize].jump(value, at_s);
                self.record();
            }
            Order::Head { target, speed } => self.head(target, speed),
        }
    }

    pub(super) fn into_track(mut self) -> Track {
        self.arrive_by(f64::MAX);
        Track { waypoints: self.waypoints }
    }

    fn head(&mut self, target: [f64; 2], speed: f64) {
        let [dx, dy] = [0, 1].map(|axis| target[axis] - self.coordinates[axis].value);
        let time_s = (dx * dx + dy * dy).sqrt() / speed;
        let arrival_s = self.now_s + time_s;
        for (coordinate, target) in self.coordinates.iter_mut().zip(target) {
            let velocity = (target - coordinate.value) / time_s;
            coordinate.leg = velocity.is_normal().then_some(Leg { target, velocity, arrival_s });
        }
    }

    fn arrive_by(&mut self, at_s: f64) {
        while let Some(arrival_s) = self.next_arrival().filter(|&arrival_s| arrival_s <= at_s) {
            self.advance(arrival_s);
        }
    }

    fn next_arrival(&self) -> Option<f64> {
        self.coordinates.iter().filter_map(|each| Some(each.leg?.arrival_s)).reduce(f64::min)
    }

    fn advance(&mut self, to_s: f64) {
        for coordinate in &mut self.coordinates {
            coordinate.advance(self.now_s, to_s);
        }
        self.now_s = to_s;
        self.record();
    }

    fn record(&mut self) {
        let [x, y] = self.coordinates.map(|coordinate| coordinate.value);
        let here = Waypoint { at_s: self.now_s, x, y };
        // Of the places that a node passes in one instant, only the first and last are real.
        match &mut self.waypoints[..] {
            [.., last] if *last == here => {}
            [first] if here.at_s == 0.0 => *first = here,
            [.., before, last] if before.at_s == here.at_s => *last = here,
            _ => self.waypoints.push(here),
        }
    }
}

impl Coordinate {
    fn advance(&mut self, from_s: f64, to_s: f64) {
        match self.leg {
            Some(leg) if leg.arrival_s <= to_s => *self = Self { value: leg.target, leg: None },
            Some(leg) => self.value += leg.velocity * (to_s - from_s),
            None => {}
        }
    }

    /// After a jump past the target the node stays, where ns-2 would undo the jump.
    fn jump(&mut self, value: f64, now_s: f64) {
        self.value = value;
        self.leg = self
            .leg
            .map(|leg| Leg { arrival_s: now_s + (leg.target - value) / leg.velocity, ..leg })
            .filter(|leg| leg.arrival_s > now_s);
    }
}
