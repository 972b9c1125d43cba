//! Plans from QGroundControl: MAVLink missions, in JSON.

mod file;
mod flight;
mod sequence;
mod step;

use std::path::Path;

use hopwise_input::{InputError, printable};
use serde_json::error::Category;

use super::limits::MOST_POINTS;
use super::{Clock, Plan};
use file::{File, Mission};
use flight::Flight;
use sequence::Sequence;
use step::Step;

/// Over 10,000 items as QGroundControl writes them. Parsed, JSON takes many times its size.
const MOST_BYTES: usize = 8 << 20;
const MOST_STEPS: usize = 1_000_000;
/// How long a mission that repeats for ever is followed.
const ENDLESS_S: f64 = 24.0 * 3600.0;

pub(super) fn parse(text: &str, path: &Path) -> Result<Plan, InputError> {
    if text.len() > MOST_BYTES {
        let cause = format!("holds more than the limit of {} MiB of JSON", MOST_BYTES >> 20);
        return Err(InputError::in_file(path, cause));
    }
    let File { mission } = serde_json::from_str(text)
        .map_err(|error| InputError::on_line(path, error.line(), explain(&error)))?;
    fly(&mission).map_err(|cause| InputError::in_file(path, cause))
}

fn explain(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = printable(message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause));
    let advice = match error.classify() {
        Category::Eof => "is the file cut short?",
        _ => "save the plan with QGroundControl",
    };
    format!("{cause}, at column {}; {advice}", error.column())
}

fn fly(mission: &Mission) -> Result<Plan, String> {
    let mut flight =
        Flight::new(mission).map_err(|cause| format!("mission.plannedHomePosition: {cause}"))?;
    let mut sequence = Sequence::of(mission);
    if mission.items.is_empty() {
        return Err("mission.items is empty; add a waypoint".to_owned());
    }
    for steps in 0..MOST_STEPS {
        let Some(entry) = sequence.next() else {
            return Ok(flight.itinerary.finish(Clock::SinceStart));
        };
        let placed = |cause| format!("{entry}: {cause}");
        let is_long = flight.itinerary.now_s() >= ENDLESS_S
            || flight.itinerary.points() >= MOST_POINTS / 2
            || steps >= MOST_STEPS / 2;
        match Step::of(entry.item).map_err(placed)? {
            Step::Jump { times: None, .. } if is_long => sequence.end(),
            Step::Jump { to_id, times } => sequence.jump(to_id, times).map_err(placed)?,
            step => {
                if flight.take(step).map_err(placed)?.is_break() {
                    sequence.end();
                }
            }
        }
    }
    Err(format!("the mission takes more than the limit of {MOST_STEPS} steps; repeat less of it"))
}
