//! Mission plans: where a node will be, and when.

mod csv;
mod earth;
mod follower;
mod gpx;
mod itinerary;
mod limits;
mod matching;
mod qgc;
mod schedule;
mod thinning;
mod timestamp;

use std::path::Path;

pub use follower::{Follower, Progress};
pub use hopwise_input::InputError as PlanError;
use hopwise_input::read_regular_file;
use schedule::Schedule;

/// A mission, from a CSV, GPX or QGroundControl file.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    schedule: Schedule,
    clock: Clock,
    has_altitude: bool,
}

/// What a plan's seconds are counted from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Clock {
    SinceStart,
    Unix,
}

impl Plan {
    /// Reads a file. Its content tells the format, whatever its name.
    pub fn load(path: &Path) -> Result<Self, PlanError> {
        let text = read_regular_file(path, limits::MOST_BYTES)?;
        let start = text.trim_start();
        if start.is_empty() {
            Err(PlanError::in_file(
                path,
                "is empty; give a plan in CSV, GPX or QGroundControl's format",
            ))
        } else if start.starts_with('{') || text.contains("\"plannedHomePosition\"") {
            qgc::parse(&text, path)
        } else if start.starts_with('<') {
            gpx::parse(&text).map_err(|mistake| mistake.in_file(path))
        } else if start.starts_with("QGC WPL") {
            let cause = "is a waypoint list; open it in QGroundControl, and save it as a .plan";
            Err(PlanError::in_file(path, cause))
        } else {
            csv::parse(&text).map_err(|mistake| mistake.in_file(path))
        }
    }
}
