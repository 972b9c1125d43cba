//! A plan as straight lines, to be looked up by time or by the distance along them.

use super::earth::Vector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stop {
    pub(super) at_s: f64,
    pub(super) place: Vector,
}

impl Stop {
    pub(super) fn place_toward(self, next: Self, at_s: f64) -> Vector {
        self.place.toward(next.place, share(self.at_s, next.at_s, at_s))
    }
}

/// The node waits at the first stop and rests at the last.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Schedule {
    /// At least one, in order of time.
    pub(super) stops: Vec<Stop>,
    /// How far each is from the first, by way of those between.
    pub(super) along_m: Vec<f64>,
}

impl Schedule {
    pub(super) fn new(stops: Vec<Stop>) -> Self {
        let along_m = stops.iter().scan((0.0, stops[0].place), |(along_m, last), stop| {
            *along_m += (stop.place - *last).length();
            *last = stop.place;
            Some(*along_m)
        });
        Self { along_m: along_m.collect(), stops }
    }

    pub(super) fn begins_s(&self) -> f64 {
        self.stops[0].at_s
    }

    pub(super) fn ends_s(&self) -> f64 {
        self.stops[self.stops.len() - 1].at_s
    }

    pub(super) fn after(&self, at_s: f64) -> &[Stop] {
        &self.stops[self.stops.partition_point(|stop| stop.at_s <= at_s)..]
    }

    pub(super) fn place_at(&self, at_s: f64) -> Vector {
        let (last, next) = self.leg_at(at_s);
        self.stops[last].place_toward(self.stops[next], at_s)
    }

    pub(super) fn along_at(&self, at_s: f64) -> f64 {
        let (last, next) = self.leg_at(at_s);
        let share = share(self.stops[last].at_s, self.stops[next].at_s, at_s);
        self.along_m[last] + (self.along_m[next] - self.along_m[last]) * share
    }

    /// When the node passes so far along: infinitely early or late, if that is beyond an end.
    pub(super) fn time_at(&self, along_m: f64) -> f64 {
        let next = self.along_m.partition_point(|&each| each <= along_m);
        let Some(last) = next.checked_sub(1) else { return f64::NEG_INFINITY };
        let Some(next_stop) = self.stops.get(next) else { return f64::INFINITY };
        let share = share(self.along_m[last], self.along_m[next], along_m);
        self.stops[last].at_s + (next_stop.at_s - self.stops[last].at_s) * share
    }

    /// Beyond an end, both stops are that end.
    fn leg_at(&self, at_s: f64) -> (usize, usize) {
        let next = self.stops.len() - self.after(at_s).len();
        (next.saturating_sub(1), next.min(self.stops.len() - 1))
    }
}

/// How much of the way from `from` to `to` lies before `value`.
pub(super) fn share(from: f64, to: f64, value: f64) -> f64 {
    if from < to { ((value - from) / (to - from)).clamp(0.0, 1.0) } else { 0.0 }
}
