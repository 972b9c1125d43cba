//! Fills in the velocity that a report leaves out, from the reports before it.

use std::time::Duration;

use super::{Fix, Reading, time_between};
use crate::Location;

/// How long one report's speed or altitude serves for others that have none.
const MEMORY: Duration = Duration::from_secs(5);
/// Over less than about a second, the difference between two places is mostly noise.
const SHORTEST_BASE: Duration = Duration::from_millis(900);
/// In metres a second. Anything faster is a jump or a fault.
const TOP_SPEED: f64 = 2000.0;

/// A fix as one report has it.
pub(super) struct Sighting {
    pub(super) time: Option<Duration>,
    pub(super) location: Location,
    /// Whether the report could have had an altitude. If not, the latest one stands.
    pub(super) tells_altitude: bool,
    /// Over the ground, in metres a second.
    pub(super) speed: Option<f64>,
    /// In degrees from true north.
    pub(super) track: Option<f64>,
    pub(super) climb: Option<f64>,
}

impl Sighting {
    /// East and north. A receiver that stands still often gives no track.
    fn ground_velocity(&self) -> Option<[f64; 2]> {
        let speed = self.speed?;
        let (east, north) = self.track.or((speed == 0.0).then_some(0.0))?.to_radians().sin_cos();
        Some([speed * east, speed * north])
    }

    fn is_sound(&self) -> bool {
        let mut speeds = self.speed.iter().chain(&self.climb);
        self.location.fault().is_none()
            && speeds.all(|speed| speed.abs() <= TOP_SPEED)
            && self.track.is_none_or(f64::is_finite)
    }
}

#[derive(Default)]
pub(super) struct Motion {
    ground_velocity: Option<(Duration, [f64; 2])>,
    altitude: Option<(Duration, f64)>,
    travel: Rate<3>,
    rise: Rate<1>,
}

impl Motion {
    pub(super) fn complete(&mut self, sighting: Sighting) -> Reading {
        if !sighting.is_sound() {
            return Reading::Bad;
        }
        let (time, mut location) = (sighting.time.unwrap_or_default(), sighting.location);
        if sighting.tells_altitude {
            self.altitude = location.altitude.map(|altitude| (time, altitude));
            match location.altitude {
                Some(altitude) => self.rise.note(time, [altitude]),
                None => self.rise = Rate::default(),
            }
        }
        location.altitude = recent(self.altitude, time);
        let up = location.altitude.map_or(0.0, |_| sighting.climb.unwrap_or(self.rise.rate()[0]));

        self.travel.note(time, Location { altitude: None, ..location }.point().metres());
        if let Some(velocity) = sighting.ground_velocity() {
            self.ground_velocity = Some((time, velocity));
        }
        let [east, north] = recent(self.ground_velocity, time).unwrap_or_else(|| {
            let [east, north, _] = location.east_north_up(self.travel.rate());
            [east, north]
        });
        Reading::Fix(Fix { location, velocity: [east, north, up] })
    }
}

fn recent<T>(memory: Option<(Duration, T)>, time: Duration) -> Option<T> {
    memory.filter(|&(then, _)| time_between(then, time) <= MEMORY).map(|(_, value)| value)
}

/// How fast some coordinates change.
#[derive(Default)]
struct Rate<const N: usize> {
    base: Option<(Duration, [f64; N])>,
    rate: Option<[f64; N]>,
}

impl<const N: usize> Rate<N> {
    fn note(&mut self, time: Duration, place: [f64; N]) {
        if let Some((then, earlier)) = self.base {
            let span = time_between(then, time);
            if span < SHORTEST_BASE {
                return;
            }
            let rate =
                std::array::from_fn(|axis| (place[axis] - earlier[axis]) / span.as_secs_f64());
            let is_credible = span <= MEMORY && rate.iter().all(|part| part.abs() <= TOP_SPEED);
            self.rate = is_credible.then_some(rate);
        }
        self.base = Some((time, place));
    }

    fn rate(&self) -> [f64; N] {
        self.rate.unwrap_or([0.0; N])
    }
}
