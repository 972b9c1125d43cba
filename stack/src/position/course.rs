//! A node's place now, and the straight lines that it will follow from there.

use alloc::vec;
use alloc::vec::Vec;
use core::iter;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::HORIZON;
use super::thinning::{self, TOLD_WAYPOINTS};
use super::vector::Vector;

/// A place, to the centimetre, on three axes that all nodes share.
///
/// On the Earth those are WGS 84's Earth-centred, Earth-fixed ones, which have no seam at the
/// antimeridian and no distortion at the poles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Point(pub(crate) [i32; 3]);

impl Point {
    /// A coordinate is cut off at 21,474 km.
    pub fn from_metres(metres: [f64; 3]) -> Self {
        Self(metres.map(|each| libm::round(each * 100.0) as i32))
    }

    /// Its coordinates.
    pub fn metres(self) -> [f64; 3] {
        self.0.map(|each| f64::from(each) / 100.0)
    }

    pub(super) fn vector(self) -> Vector {
        Vector(self.metres())
    }
}

/// Where a node will be, so long after the start of its course.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "it is public only for hopwise's own tools")]
pub struct Waypoint {
    pub after: Duration,
    pub point: Point,
}

/// Where a node is, and where it will go.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Course {
    pub(crate) start: Point,
    pub(crate) waypoints: Vec<Waypoint>,
    /// Whether the node stays at the last of them. Otherwise the rest is unknown.
    pub(crate) rests: bool,
    pub(crate) has_altitude: bool,
}

/// A stretch at one velocity: the thesis's tuple. Times are in seconds.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    from: Vector,
    pub(super) velocity: Vector,
    begins: f64,
    pub(super) ends: f64,
}

impl Leg {
    pub(super) fn at(self, time: f64) -> Vector {
        self.from + self.velocity * (time - self.begins)
    }
}

impl Course {
    /// Staying at one point.
    pub fn fixed(at: Point) -> Self {
        Self::planned(at, [])
    }

    /// Going straight on, at a velocity in metres a second along the axes of [`Point`].
    pub fn steady(from: Point, velocity: [f64; 3]) -> Self {
        let end = from.vector() + Vector(velocity) * HORIZON.as_secs_f64();
        let waypoints = vec![Waypoint { after: HORIZON, point: Point::from_metres(end.0) }];
        Self { start: from, waypoints, rests: false, has_altitude: true }
    }

    /// Going straight from each point to the next, reaching it so long from now, and staying at
    /// the last. Only a few points are kept, and dense ones are thinned, so give a plan again at
    /// each waypoint.
    pub fn planned(from: Point, ahead: impl IntoIterator<Item = (Duration, Point)>) -> Self {
        let mut ahead = ahead.into_iter().scan(Duration::ZERO, |latest, (after, point)| {
            *latest = after.max(*latest);
            Some(Waypoint { after: *latest, point })
        });
        let mut waypoints = thinning::take_told(from, &mut ahead);
        // These serve if the platform is slow to give the plan again.
        waypoints.extend(ahead.by_ref().take(TOLD_WAYPOINTS));
        Self { start: from, waypoints, rests: ahead.next().is_none(), has_altitude: true }
    }

    /// Says that its heights are guesses. Distances to this node are then measured on the level,
    /// for which its points must be Earth-centred.
    pub fn without_altitude(self) -> Self {
        Self { has_altitude: false, ..self }
    }

    #[doc(hidden)]
    pub fn start(&self) -> Point {
        self.start
    }

    #[doc(hidden)]
    pub fn waypoints(&self) -> &[Waypoint] {
        &self.waypoints
    }

    #[doc(hidden)]
    pub fn has_altitude(&self) -> bool {
        self.has_altitude
    }

    /// Whether it still says where the node is after `elapsed`.
    pub(super) fn outlasts(&self, elapsed: Duration) -> bool {
        self.rests || self.waypoints.last().is_some_and(|last| elapsed < last.after)
    }

    /// End to end from time zero. A jump takes no time, and so is no leg.
    pub(super) fn legs(&self) -> impl Iterator<Item = Leg> {
        let mut last = (0.0, self.start.vector());
        let mut stops = self.waypoints.iter().map(|it| (it.after.as_secs_f64(), it.point.vector()));
        let legs = iter::from_fn(move || {
            let (begins, from) = last;
            let (ends, to) = stops.next().or(self.rests.then_some((f64::INFINITY, from)))?;
            last = (ends, to);
            let velocity = (to - from) * (1.0 / (ends - begins));
            begins.is_finite().then_some(Leg { from, velocity, begins, ends })
        });
        legs.filter(|leg| leg.begins < leg.ends)
    }

    /// At a waypoint, the leg that begins there comes first.
    fn legs_after(&self, time: f64) -> impl Iterator<Item = Leg> {
        self.legs().skip_while(move |leg| leg.ends <= time)
    }

    /// The place and velocity after `elapsed`, as if neither plan nor turn were known.
    pub(super) fn straight_on(&self, elapsed: Duration) -> Option<Self> {
        let now = elapsed.as_secs_f64();
        let leg = self.legs_after(now).next()?;
        let steady = Self::steady(Point::from_metres(leg.at(now).0), leg.velocity.0);
        Some(Self { has_altitude: self.has_altitude, ..steady })
    }

    /// The course that starts after `elapsed`, with at most `count` waypoints within the horizon.
    pub(super) fn excerpt(&self, elapsed: Duration, count: usize) -> Option<Self> {
        let now = elapsed.as_secs_f64();
        let horizon = now + HORIZON.as_secs_f64();
        let start = Point::from_metres(self.legs_after(now).next()?.at(now).0);
        let legs = self.legs_after(now).take_while(|leg| leg.begins < horizon).take(count);
        let waypoints = legs.map(|leg| {
            let time = leg.ends.min(horizon);
            Waypoint { after: seconds(time - now), point: Point::from_metres(leg.at(time).0) }
        });
        Some(Self { start, waypoints: waypoints.collect(), rests: false, ..*self })
    }
}

/// To the millisecond, as messages have it.
pub(super) fn seconds(seconds: f64) -> Duration {
    Duration::from_millis(libm::round(seconds * 1e3) as u64)
}
