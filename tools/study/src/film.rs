//! What the animated map shows of one run. It is kept with the results, so that a report needs
//! neither the input files nor a second simulation.

use hopwise_sim::Trace;
use hopwise_sim::scenario::{Flow, Scenario, Track};
use serde::{Deserialize, Serialize};

/// For all nodes together. Tracks with more than their share are sampled.
const MAX_WAYPOINTS: usize = 100_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct Film {
    pub duration_s: f64,
    pub range_m: f64,
    /// For each node, its waypoints as seconds, x and y.
    pub tracks: Vec<Vec<[f64; 3]>>,
    /// Each flow's two ends, and the seconds at which it starts and stops.
    pub flows: Vec<([u16; 2], f64, f64)>,
    pub trace: Trace,
}

impl Film {
    pub(crate) fn new(scenario: &Scenario, trace: Trace) -> Self {
        let duration_s = scenario.duration.as_secs_f64();
        let share = (MAX_WAYPOINTS / scenario.tracks.len().max(1)).max(2);
        Self {
            duration_s,
            range_m: scenario.radio.range_m,
            tracks: scenario.tracks.iter().map(|track| outline(track, duration_s, share)).collect(),
            flows: scenario.flows.iter().map(ends_and_times).collect(),
            trace,
        }
    }
}

fn ends_and_times(flow: &Flow) -> ([u16; 2], f64, f64) {
    ([flow.from.0, flow.to.0], flow.start.as_secs_f64(), flow.stop.as_secs_f64())
}

/// The track as far as the run's end, in at most `share` waypoints.
fn outline(track: &Track, duration_s: f64, share: usize) -> Vec<[f64; 3]> {
    let place_at = |at_s| {
        let (x, y) = track.position(at_s);
        [at_s, x, y]
    };
    let passed = &track.waypoints[..track.waypoints.partition_point(|w| w.at_s < duration_s)];
    let waypoints: Vec<_> = if passed.len() < share {
        passed.iter().map(|w| [w.at_s, w.x, w.y]).chain([place_at(duration_s)]).collect()
    } else {
        (0..share).map(|step| place_at(duration_s * step as f64 / (share - 1) as f64)).collect()
    };
    let round = |number: f64| (number * 100.0).round() / 100.0;
    waypoints.into_iter().map(|waypoint| waypoint.map(round)).collect()
}

#[cfg(test)]
mod tests {
    use hopwise_sim::scenario::Waypoint;

    use super::*;

    fn walk(seconds: u32) -> Track {
        let steps = (0..=seconds).map(f64::from);
        Track { waypoints: steps.map(|at_s| Waypoint { at_s, x: at_s * 2.0, y: 7.0 }).collect() }
    }

    #[test]
    fn a_track_ends_with_the_run() {
        assert_eq!(outline(&walk(9), 1.5, 10), [[0., 0., 7.], [1., 2., 7.], [1.5, 3., 7.]]);
    }

    #[test]
    fn a_long_track_is_sampled() {
        assert_eq!(outline(&walk(99), 50.0, 3), [[0., 0., 7.], [25., 50., 7.], [50., 100., 7.]]);
    }
}
