//! A point of a course, as people give one.

use std::fmt;
use std::ops::Range;

use hopwise_stack::{Course, Point};
use map_3d::Ellipsoid::WGS84;

/// Distances from the Earth's centre: from well under the poles to space above the equator.
const NEAR_THE_SURFACE_M: Range<f64> = 6_300_000.0..6_500_000.0;

#[derive(Clone, Copy)]
pub(crate) enum Spot {
    /// In degrees, and in metres above WGS 84's ellipsoid.
    Earth { latitude: f64, longitude: f64, altitude: Option<f64> },
    /// Metres along the axes. The simulator's plane lies at their origin.
    Elsewhere([f64; 3]),
}

impl Spot {
    pub(crate) fn on(course: &Course, point: Point) -> Self {
        let [x, y, z] = point.metres();
        if !NEAR_THE_SURFACE_M.contains(&(x * x + y * y + z * z).sqrt()) {
            return Self::Elsewhere([x, y, z]);
        }
        let (latitude, longitude, altitude) = map_3d::ecef2geodetic(x, y, z, WGS84);
        Self::Earth {
            latitude: latitude.to_degrees(),
            longitude: longitude.to_degrees(),
            altitude: course.has_altitude().then_some(altitude),
        }
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Elsewhere([x, y, z]) => write!(f, "({x:.2}, {y:.2}, {z:.2}) m"),
            Self::Earth { latitude, longitude, altitude } => {
                let north = if latitude < 0.0 { 'S' } else { 'N' };
                let east = if longitude < 0.0 { 'W' } else { 'E' };
                write!(f, "{:.6}{north} {:.6}{east}", latitude.abs(), longitude.abs())?;
                altitude.map_or(Ok(()), |altitude| write!(f, " {altitude:.1} m"))
            }
        }
    }
}
