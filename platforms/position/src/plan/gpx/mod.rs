//! Plans in GPX: a track, else a route, else the waypoints.

mod document;

use hopwise_input::{DecimalMark, Mistake, quoted};

use super::earth::{self, checked_location};
use super::itinerary::Itinerary;
use super::{Clock, Plan, timestamp};
use crate::Location;
use document::Entry;

const UNTIMED: &str = "nothing says when this point is reached; give the first and last points \
    a <time>, or the first a speed in m/s, as in <extensions><speed>5</speed></extensions>";

struct Point {
    line: usize,
    location: Location,
    at_s: Option<f64>,
}

pub(super) fn parse(text: &str) -> Result<Plan, Mistake> {
    let entries = document::entries(text)?;
    let points = entries.iter().map(|entry| point(entry).map_err(Mistake::on(entry.line)));
    let points = points.collect::<Result<Vec<_>, _>>()?;
    match (points[0].at_s, points[points.len() - 1].at_s) {
        (Some(begins_s), Some(_)) => by_time(&points, begins_s),
        _ => by_speed(&points, &entries),
    }
}

/// The points between two that have times are passed at an even speed.
fn by_time(points: &[Point], begins_s: f64) -> Result<Plan, Mistake> {
    let mut itinerary = Itinerary::starting(points[0].location, begins_s);
    for run in points[1..].split_inclusive(|point| point.at_s.is_some()) {
        let legs_m = run.iter().scan((itinerary.here(), 0.0), |(last, along_m), point| {
            *along_m += earth::distance(*last, point.location);
            *last = point.location;
            Some(*along_m)
        });
        let along_m: Vec<f64> = legs_m.collect();
        let (last, whole_m) = (&run[run.len() - 1], along_m[run.len() - 1]);
        let (left_s, due_s) = (itinerary.now_s(), last.at_s.expect("a run ends with a time"));
        itinerary.check_time(due_s).map_err(Mistake::on(last.line))?;
        for (point, along_m) in run.iter().zip(along_m) {
            let share = if whole_m > 0.0 { along_m / whole_m } else { 0.0 };
            let at_s = point.at_s.unwrap_or((left_s + (due_s - left_s) * share).min(due_s));
            itinerary.arrive(point.location, at_s).map_err(Mistake::on(point.line))?;
        }
    }
    Ok(itinerary.finish(Clock::Unix))
}

fn by_speed(points: &[Point], entries: &[Entry]) -> Result<Plan, Mistake> {
    let mut itinerary = Itinerary::starting(points[0].location, 0.0);
    let mut speed = None;
    for (point, entry) in points.iter().zip(entries) {
        let mistake = Mistake::on(point.line);
        speed = optional("speed", &entry.speed).map_err(&mistake)?.or(speed);
        match speed {
            _ if point.location == itinerary.here() => {}
            Some(speed) => itinerary.travel(point.location, speed).map_err(mistake)?,
            None => return Err(untimed(points)),
        }
    }
    Ok(itinerary.finish(Clock::SinceStart))
}

fn untimed(points: &[Point]) -> Mistake {
    let end = if points[0].at_s.is_none() { &points[0] } else { &points[points.len() - 1] };
    Mistake::on(end.line)(UNTIMED.to_owned())
}

fn point(entry: &Entry) -> Result<Point, String> {
    let required = |name, text| optional(name, text)?.ok_or(format!("the point has no {name}"));
    let (latitude, longitude) =
        (required("lat", &entry.latitude)?, required("lon", &entry.longitude)?);
    let location = checked_location(latitude, longitude, optional("ele", &entry.elevation)?)?;
    let at_s = (!entry.time.is_empty()).then(|| time(&entry.time)).transpose()?;
    Ok(Point { line: entry.line, location, at_s })
}

fn optional(name: &str, text: &str) -> Result<Option<f64>, String> {
    let number = (!text.is_empty()).then(|| DecimalMark::Point.parse(text));
    number.transpose().map_err(|cause| format!("{name} {cause}"))
}

/// GPX defines its times to be in UTC.
fn time(text: &str) -> Result<f64, String> {
    timestamp::with_zone(text).or_else(|| timestamp::without_zone(text)).ok_or_else(|| {
        format!("time must be written as in {}, not {}", timestamp::EXAMPLE, quoted(text))
    })
}
