//! Drops the points that say nothing new.
//!
//! A course holds only a few waypoints, so a track with one each second would predict only
//! seconds ahead. This is Douglas and Peucker's method, comparing places at the same time, so that
//! holds and changes of speed are kept as turns are.

use super::schedule::Stop;

const LARGEST_ERROR_M: f64 = 2.0;
/// The method is quadratic at worst, so it gets this many legs at a time.
const BATCH: usize = 512;

pub(super) fn thinned(stops: &[Stop]) -> Vec<Stop> {
    let mut kept = vec![stops[0]];
    for first in (0..stops.len() - 1).step_by(BATCH) {
        keep_after_first(&stops[first..stops.len().min(first + BATCH + 1)], &mut kept);
    }
    kept
}

fn keep_after_first(stops: &[Stop], kept: &mut Vec<Stop>) {
    let (first, last) = (stops[0], stops[stops.len() - 1]);
    let error = |stop: Stop| (stop.place - first.place_toward(last, stop.at_s)).length();
    let errors = (1..stops.len() - 1).map(|index| (index, error(stops[index])));
    match errors.max_by(|one, other| one.1.total_cmp(&other.1)) {
        Some((worst, error)) if error > LARGEST_ERROR_M => {
            keep_after_first(&stops[..=worst], kept);
            keep_after_first(&stops[worst..], kept);
        }
        _ => kept.push(last),
    }
}
