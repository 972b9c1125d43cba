//! Geometry on the Earth-centred axes, which have no seam and no pole.

use std::ops::{Add, Mul, Sub};

use hopwise_stack::Point;

use super::limits::{self, ALTITUDE, LATITUDE, LONGITUDE};
use crate::Location;

const MEAN_RADIUS_M: f64 = 6_371_008.8;

/// In metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Vector([f64; 3]);

impl Vector {
    pub(super) fn to(location: Location) -> Self {
        Self(location.point().metres())
    }

    /// Straight up, one metre long.
    pub(super) fn up_at(location: Location) -> Self {
        let (north, outward) = location.latitude.to_radians().sin_cos();
        let (y, x) = location.longitude.to_radians().sin_cos();
        Self([outward * x, outward * y, north])
    }

    pub(super) fn point(self) -> Point {
        Point::from_metres(self.0)
    }

    pub(super) fn dot(self, other: Self) -> f64 {
        self.0.iter().zip(other.0).map(|(one, other)| one * other).sum()
    }

    pub(super) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub(super) fn toward(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|each| each * factor))
    }
}

/// A place from a file, if there is such a place.
pub(super) fn checked_location(
    latitude: f64,
    longitude: f64,
    altitude: Option<f64>,
) -> Result<Location, String> {
    let may_be_swapped = LATITUDE.check(longitude).and(LONGITUDE.check(latitude)).is_ok();
    let hint = if may_be_swapped { "; are latitude and longitude swapped?" } else { "" };
    Ok(Location {
        latitude: limits::check("latitude", latitude, LATITUDE).map_err(|cause| cause + hint)?,
        longitude: limits::check("longitude", longitude, LONGITUDE)?,
        altitude: altitude.map(|it| limits::check("altitude", it, ALTITUDE)).transpose()?,
    })
}

/// The shortest way at sea level.
pub(super) fn ground_distance(from: Location, to: Location) -> f64 {
    let [from, to] = [from, to].map(|it| Vector::to(Location { altitude: None, ..it }));
    let diameter = 2.0 * MEAN_RADIUS_M;
    diameter * ((to - from).length() / diameter).min(1.0).asin()
}

/// How far up the second is, or 0 if that is unknown.
pub(super) fn climb(from: Location, to: Location) -> f64 {
    from.altitude.zip(to.altitude).map_or(0.0, |(from, to)| to - from)
}

pub(super) fn distance(from: Location, to: Location) -> f64 {
    ground_distance(from, to).hypot(climb(from, to))
}

/// A share of the way along the great circle between two places that are well apart.
pub(super) fn between(from: Location, to: Location, share: f64) -> Location {
    let (start, end) = (Vector::up_at(from), Vector::up_at(to));
    let angle = start.dot(end).acos();
    let Vector([x, y, z]) = start * ((1.0 - share) * angle).sin() + end * (share * angle).sin();
    Location {
        latitude: z.atan2(x.hypot(y)).to_degrees(),
        longitude: y.atan2(x).to_degrees(),
        altitude: from.altitude.map(|altitude| altitude + climb(from, to) * share),
    }
}
