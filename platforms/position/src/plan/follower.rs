//! Keeps a node's place on its plan, by the clock and by GPS fixes where there are any.

use std::time::{Duration, SystemTime};

use hopwise_stack::Course;

use super::earth::Vector;
use super::matching::{Match, Sighting, Stretches, TOLERANCE_M};
use super::{Clock, Plan, timestamp};
use crate::Location;

/// The schedule is shifted only to bring it this close to a fix. So noise does not shake it, and
/// a hold runs down while the node hovers about.
const SLACK_M: f64 = 5.0;
/// A node that is found this far behind its furthest has really gone back.
const SETBACK_M: f64 = 2.0 * TOLERANCE_M;
/// A node that takes this long over one second of its plan has stopped, for who knows how long.
const STALL_S: f64 = 4.0;
/// Keeps a caller from spinning on a rounding error.
const SHORTEST_RENEWAL: Duration = Duration::from_millis(1);

/// How a node stands to its plan.
#[derive(Clone, Debug, PartialEq)]
pub enum Progress {
    /// It follows the plan, or there is no fix to say otherwise.
    On {
        course: Course,
        location: Location,
        /// The time to the next waypoint. There is none once the node rests for good.
        renew_in: Option<Duration>,
    },
    /// Its fix is too far from every part of the plan.
    Off { distance_m: f64 },
}

/// A plan under way.
#[derive(Clone, Debug)]
pub struct Follower {
    plan: Plan,
    stretches: Stretches,
    /// The plan's time, less the time since the start.
    shift_s: f64,
    /// The furthest that fixes have shown the node along the plan.
    furthest_m: f64,
    /// When a fix last agreed with the plan.
    seen_at_s: f64,
    /// When fixes last showed it a second further on, and the plan's time then.
    advanced: (f64, f64),
}

impl Follower {
    /// A plan with dates is placed by `started`, once: later steps of the clock do not move it.
    pub fn new(plan: Plan, started: SystemTime) -> Self {
        let shift_s = match plan.clock {
            Clock::SinceStart => 0.0,
            Clock::Unix if timestamp::of(started) <= plan.schedule.ends_s() => {
                timestamp::of(started)
            }
            Clock::Unix => {
                log::warn!("the plan's times have all passed, so it is followed from now");
                plan.schedule.begins_s()
            }
        };
        let furthest_m = plan.schedule.along_at(shift_s);
        let (stretches, advanced) = (Stretches::of(&plan.schedule), (0.0, shift_s));
        Self { stretches, plan, shift_s, furthest_m, seen_at_s: 0.0, advanced }
    }

    /// `elapsed` is monotonic time since the start. `fix` is a fresh GPS location, if there is one.
    pub fn progress(&mut self, elapsed: Duration, fix: Option<Location>) -> Progress {
        let elapsed_s = elapsed.as_secs_f64();
        let Some(fix) = fix.filter(|&fix| is_finite(fix)) else {
            return self.on_plan(elapsed_s, Vector::default(), None);
        };
        let sighting = self.sighting(elapsed_s, fix);
        let Match { along_m, off_m } = self.stretches.find(&self.plan.schedule, &sighting);
        if off_m > TOLERANCE_M {
            return Progress::Off { distance_m: off_m };
        }
        self.shift_to(elapsed_s, along_m);
        let offset = sighting.offset_to(self.plan.schedule.place_at(elapsed_s + self.shift_s));
        self.on_plan(elapsed_s, offset, Some(fix))
    }

    fn sighting(&self, elapsed_s: f64, fix: Location) -> Sighting {
        let schedule = &self.plan.schedule;
        let altitude = fix.altitude.filter(|_| self.plan.has_altitude);
        let along_at = |elapsed_s| schedule.along_at(elapsed_s + self.shift_s);
        Sighting {
            place: Vector::to(Location { altitude, ..fix }),
            up: if altitude.is_some() { Vector::default() } else { Vector::up_at(fix) },
            seen_m: self.furthest_m,
            expected_m: self.furthest_m + along_at(elapsed_s) - along_at(self.seen_at_s),
        }
    }

    fn shift_to(&mut self, elapsed_s: f64, along_m: f64) {
        let [earliest_s, latest_s] =
            [-SLACK_M, SLACK_M].map(|slack_m| self.plan.schedule.time_at(along_m + slack_m));
        self.shift_s = self.shift_s.max(earliest_s - elapsed_s).min(latest_s - elapsed_s);
        if !(self.furthest_m - SETBACK_M..self.furthest_m).contains(&along_m) {
            self.furthest_m = along_m;
        }
        self.seen_at_s = elapsed_s;
        if (elapsed_s + self.shift_s - self.advanced.1).abs() >= 1.0 {
            self.advanced = (elapsed_s, elapsed_s + self.shift_s);
        }
    }

    /// The whole course is moved to start at the fix. Moving only its start would give the first
    /// leg a velocity that the node never has.
    fn on_plan(&self, elapsed_s: f64, offset: Vector, fix: Option<Location>) -> Progress {
        let Plan { schedule, has_altitude, .. } = &self.plan;
        let now_s = elapsed_s + self.shift_s;
        let here = (schedule.place_at(now_s) - offset).point();
        // Were it taken to leave at any moment, its routes would be replaced over and over.
        let is_stalled = fix.is_some() && elapsed_s - self.advanced.0 > STALL_S;
        let stops = if is_stalled { &[] } else { schedule.after(now_s) };
        let ahead = stops.iter().map(|stop| {
            (Duration::from_secs_f64(stop.at_s - now_s), (stop.place - offset).point())
        });
        let renew_in = ahead.clone().next().map(|(after, _)| after.max(SHORTEST_RENEWAL));
        let course = Course::planned(here, ahead);
        let location = fix.unwrap_or_else(|| {
            let location = Location::of(here);
            Location { altitude: location.altitude.filter(|_| *has_altitude), ..location }
        });
        let course = if *has_altitude { course } else { course.without_altitude() };
        Progress::On { course, location, renew_in }
    }
}

fn is_finite(fix: Location) -> bool {
    (fix.latitude + fix.longitude + fix.altitude.unwrap_or(0.0)).is_finite()
}
