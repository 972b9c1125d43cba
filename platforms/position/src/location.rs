//! Latitude and longitude, and the Earth-centred axes that the stack predicts on.

use hopwise_stack::{Course, Point};
use map_3d::Ellipsoid::WGS84;

/// A place on WGS 84, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub latitude: f64,
    pub longitude: f64,
    /// In metres above sea level. That is taken for the height above the ellipsoid, since the
    /// difference is the same for any two nodes in range.
    pub altitude: Option<f64>,
}

impl Location {
    pub fn of(point: Point) -> Self {
        let [x, y, z] = point.metres();
        let (latitude, longitude, altitude) = map_3d::ecef2geodetic(x, y, z, WGS84);
        let (latitude, longitude) = (latitude.to_degrees(), longitude.to_degrees());
        Self { latitude, longitude, altitude: Some(altitude) }
    }

    /// At sea level, if the altitude is unknown.
    pub fn point(self) -> Point {
        let (latitude, longitude) = self.radians();
        let altitude = self.altitude.unwrap_or(0.0);
        Point::from_metres(map_3d::geodetic2ecef(latitude, longitude, altitude, WGS84).into())
    }

    /// The course of a node that passes here, at so many metres a second east, north and up.
    pub fn course(self, [east, north, up]: [f64; 3]) -> Course {
        let (latitude, longitude) = self.radians();
        let velocity = map_3d::enu2uvw(east, north, up, latitude, longitude);
        let course = Course::steady(self.point(), velocity.into());
        if self.altitude.is_some() { course } else { course.without_altitude() }
    }

    /// An Earth-centred vector, in the directions that it has here.
    pub(crate) fn east_north_up(self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let (latitude, longitude) = self.radians();
        map_3d::uvw2enu(x, y, z, latitude, longitude).into()
    }

    /// Why no node can be here, with the remedy.
    pub(crate) fn fault(self) -> Option<&'static str> {
        if !(-90.0..=90.0).contains(&self.latitude) {
            Some("the latitude comes first, and is from -90 to 90")
        } else if !(-180.0..=180.0).contains(&self.longitude) {
            Some("give a longitude from -180 to 180")
        } else if self.altitude.is_some_and(|metres| !(-12e3..=1e6).contains(&metres)) {
            Some("give an altitude from -12000 to 1000000 metres")
        } else {
            None
        }
    }

    fn radians(self) -> (f64, f64) {
        (self.latitude.to_radians(), self.longitude.to_radians())
    }
}

#[cfg(test)]
mod tests {
    use hopwise_stack::link_life;

    use super::*;

    const STILL: [f64; 3] = [0.0; 3];

    fn at(latitude: f64, longitude: f64, altitude: f64) -> Location {
        Location { latitude, longitude, altitude: Some(altitude) }
    }

    fn assert_life(one: Course, other: Course, seconds: f64) {
        let life = link_life(&one, &other, 250.0).as_secs_f64();
        assert!((life - seconds).abs() < 0.01, "{life} s");
    }

    #[test]
    fn the_antimeridian_is_no_edge() {
        // A thousandth of a degree of the equator is 111.32 m.
        let (west, east) = (at(0.0, 179.9995, 0.0), at(0.0, -179.9995, 0.0));
        assert_life(west.course(STILL), east.course([10.0, 0.0, 0.0]), 13.868);
        assert_life(west.course(STILL), east.course([-10.0, 0.0, 0.0]), 36.132);
    }

    #[test]
    fn north_leads_over_the_pole() {
        // There a thousandth of a degree of latitude is 111.69 m.
        let (near, far) = (at(89.9995, 20.0, 0.0), at(89.9995, -160.0, 0.0));
        assert_life(near.course(STILL), far.course([0.0, 10.0, 0.0]), 36.169);
    }

    #[test]
    fn a_climb_ends_a_link_unless_an_altitude_is_unknown() {
        let (ground, drone) = (at(39.7, -105.0, 1600.0), at(39.7, -105.0, 1700.0));
        let climbing = || drone.course([0.0, 0.0, 5.0]);
        assert_life(ground.course(STILL), climbing(), 30.0);
        assert_life(Location { altitude: None, ..ground }.course(STILL), climbing(), 3600.0);
    }

    #[test]
    fn a_point_gives_its_location_back() {
        for place in [at(-27.2, 153.05, 4.0), at(89.99, -179.99, 3000.0), at(0.0, 0.0, -400.0)] {
            let back = Location::of(place.point());
            assert!((back.latitude - place.latitude).abs() < 1e-6, "{back:?}");
            assert!((back.longitude - place.longitude).abs() < 1e-3, "{back:?}");
            assert!((back.altitude.unwrap() - place.altitude.unwrap()).abs() < 0.02, "{back:?}");
        }
    }
}
