//! Collects a plan's points in order, and checks that a vehicle could pass them so.

use super::earth::{self, Vector};
use super::limits::{self, FASTEST_M_S, LONGEST_LEG_M, LONGEST_S, MOST_POINTS, SECONDS, SPEED};
use super::schedule::{Schedule, Stop};
use super::thinning::thinned;
use super::{Clock, Plan};
use crate::Location;

/// A straight line of this length sags 2 m below the curve of the Earth.
const LONGEST_LINE_M: f64 = 10_000.0;
/// Recorders round their times, so two places may share one.
const LONGEST_JUMP_M: f64 = 50.0;

pub(super) struct Itinerary {
    passed: Vec<(f64, Location)>,
    now_s: f64,
    here: Location,
    has_altitude: bool,
}

impl Itinerary {
    pub(super) fn starting(here: Location, now_s: f64) -> Self {
        Self { passed: Vec::new(), now_s, here, has_altitude: here.altitude.is_some() }
    }

    pub(super) fn here(&self) -> Location {
        self.here
    }

    pub(super) fn now_s(&self) -> f64 {
        self.now_s
    }

    pub(super) fn points(&self) -> usize {
        self.passed.len() + 1
    }

    /// They still count for the time that a leg takes, but the plan will have none.
    pub(super) fn distrust_altitudes(&mut self) {
        self.has_altitude = false;
    }

    pub(super) fn arrive(&mut self, to: Location, at_s: f64) -> Result<(), String> {
        let (from, left_s) = (self.here, self.now_s);
        let seconds = at_s - left_s;
        self.check_time(at_s)?;
        check_leg(earth::distance(from, to), seconds)?;
        let lines = (earth::ground_distance(from, to) / LONGEST_LINE_M).ceil();
        for share in (1..lines as usize).map(|line| line as f64 / lines) {
            self.push(earth::between(from, to, share), left_s + seconds * share)?;
        }
        self.push(to, at_s)
    }

    pub(super) fn travel(&mut self, to: Location, speed_m_s: f64) -> Result<(), String> {
        let speed_m_s = limits::check("the speed", speed_m_s, SPEED)?;
        self.arrive(to, self.now_s + earth::distance(self.here, to) / speed_m_s)
    }

    pub(super) fn hold(&mut self, seconds: f64) -> Result<(), String> {
        match limits::check("the hold", seconds, SECONDS)? {
            0.0 => Ok(()),
            seconds => self.arrive(self.here, self.now_s + seconds),
        }
    }

    pub(super) fn finish(self, clock: Clock) -> Plan {
        let Self { passed, now_s, here, has_altitude } = self;
        let stops = passed.into_iter().chain([(now_s, here)]).map(|(at_s, location)| {
            let altitude = location.altitude.filter(|_| has_altitude);
            Stop { at_s, place: Vector::to(Location { altitude, ..location }) }
        });
        Plan { schedule: Schedule::new(thinned(&stops.collect::<Vec<_>>())), clock, has_altitude }
    }

    pub(super) fn check_time(&self, at_s: f64) -> Result<(), String> {
        let began_s = self.passed.first().map_or(self.now_s, |&(at_s, _)| at_s);
        if at_s < self.now_s {
            let early_s = self.now_s - at_s;
            Err(format!(
                "the time is {early_s:.1} s before the last point's; put the points in order"
            ))
        } else if at_s - began_s > LONGEST_S {
            Err(format!("the plan lasts longer than the limit of {LONGEST_S} s"))
        } else {
            Ok(())
        }
    }

    fn push(&mut self, location: Location, at_s: f64) -> Result<(), String> {
        if (at_s, location) == (self.now_s, self.here) {
            return Ok(());
        } else if self.points() == MOST_POINTS {
            return Err(format!(
                "the plan has more than the limit of {MOST_POINTS} points, \
                 counting each repeat and one for every 10 km"
            ));
        }
        self.passed.push((self.now_s, self.here));
        (self.now_s, self.here) = (at_s, location);
        self.has_altitude &= location.altitude.is_some();
        Ok(())
    }
}

fn check_leg(metres: f64, seconds: f64) -> Result<(), String> {
    if metres > LONGEST_JUMP_M + FASTEST_M_S * seconds {
        Err(format!(
            "the point is {metres:.0} m from the last and {seconds:.1} s after it, which is faster \
             than the limit of {FASTEST_M_S} m/s; check its time, latitude and longitude"
        ))
    } else if metres > LONGEST_LEG_M {
        let [km, most_km] = [metres, LONGEST_LEG_M].map(|it| it / 1e3);
        Err(format!(
            "the point is {km:.0} km from the last, over the limit of {most_km} km; \
             check its latitude and longitude, or add a point between"
        ))
    } else {
        Ok(())
    }
}
