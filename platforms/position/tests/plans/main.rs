//! Plan files, and nodes that follow them.

mod csv;
mod files;
mod globe;
mod gpx;
mod qgc;
mod schedule;
mod with_fixes;

use std::fs;
use std::time::{Duration, SystemTime};

use hopwise_position::{Follower, Location, Plan, PlanError, Progress};
use hopwise_stack::Course;

const PATROL_CSV: &str = include_str!("samples/patrol.csv");
const PATROL_GPX: &str = include_str!("samples/patrol.gpx");
const SURVEY_PLAN: &str = include_str!("samples/survey.plan");

/// 2030-05-17T09:30:00Z, when the samples' patrol sets out.
const DEPARTURE_S: u64 = 1_905_240_600;

fn load(bytes: impl AsRef<[u8]>) -> Result<Plan, PlanError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mission.TXT");
    fs::write(&path, bytes).unwrap();
    Plan::load(&path)
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, place: &str, cause: &str) {
    let message = load(bytes).map(drop).unwrap_err().to_string();
    let is_told = ["mission.TXT", place, cause].iter().all(|part| message.contains(part));
    assert!(is_told, "{message}");
}

/// So many metres east and north of 0 N, 30 E.
fn at(east: f64, north: f64) -> Location {
    Location { latitude: north / 110_574.3, longitude: 30.0 + east / 111_319.5, altitude: None }
}

fn above(location: Location, altitude: f64) -> Location {
    Location { altitude: Some(altitude), ..location }
}

/// A plan from rows of seconds, metres east and metres north.
fn timetable(rows: impl IntoIterator<Item = (f64, f64, f64)>) -> String {
    rows.into_iter().fold("t,lat,lon\n".to_owned(), |text, (seconds, east, north)| {
        let Location { latitude, longitude, .. } = at(east, north);
        text + &format!("{seconds},{latitude},{longitude}\n")
    })
}

fn metres_between(one: Location, other: Location) -> f64 {
    let (one, other) = (one.point().metres(), other.point().metres());
    (0..3).map(|axis| (one[axis] - other[axis]).powi(2)).sum::<f64>().sqrt()
}

struct Node(Follower);

#[derive(Debug)]
struct OnPlan {
    course: Course,
    location: Location,
    renew_in: Option<Duration>,
}

impl Node {
    fn following(text: &str) -> Self {
        Self::started_at(text, DEPARTURE_S)
    }

    fn started_at(text: &str, unix_s: u64) -> Self {
        let started = SystemTime::UNIX_EPOCH + Duration::from_secs(unix_s);
        Self(Follower::new(load(text).unwrap(), started))
    }

    fn progress(&mut self, seconds: f64, fix: Option<Location>) -> Progress {
        self.0.progress(Duration::from_secs_f64(seconds), fix)
    }

    #[track_caller]
    fn on_plan(&mut self, seconds: f64, fix: Option<Location>) -> OnPlan {
        match self.progress(seconds, fix) {
            Progress::On { course, location, renew_in } => OnPlan { course, location, renew_in },
            off => panic!("{off:?} after {seconds} s"),
        }
    }

    #[track_caller]
    fn assert_passes(&mut self, seconds: f64, expected: Location) {
        let found = self.on_plan(seconds, None).location;
        assert_eq!(found.altitude.is_some(), expected.altitude.is_some());
        assert!(metres_between(found, expected) < 2.5, "{found:?}, not {expected:?}");
    }

    #[track_caller]
    fn assert_rests(&mut self, seconds: f64, expected: Location) {
        self.assert_passes(seconds, expected);
        assert_eq!(self.on_plan(seconds, None).renew_in, None);
    }
}

impl OnPlan {
    #[track_caller]
    fn assert_next_waypoint_in(&self, seconds: f64, give_or_take: f64) {
        let found = self.renew_in.expect("a waypoint ahead").as_secs_f64();
        assert!((found - seconds).abs() <= give_or_take, "{found} s, not {seconds} s");
    }
}
