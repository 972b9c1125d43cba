//! Chooses the few waypoints that stand for a dense plan.
//!
//! Four waypoints of a recorded track or of a curve would look only seconds ahead, and every route
//! would seem about to end.

use alloc::vec::Vec;
use core::time::Duration;

use super::course::{Point, Waypoint};

/// How many waypoints a message carries.
pub(crate) const TOLD_WAYPOINTS: usize = 4;
/// They reach at least this far ahead, where the plan does.
const LOOKAHEAD: Duration = Duration::from_secs(60);
/// Bounds the work: that long, at fifty waypoints a second.
const MOST_CONSIDERED: usize = 3000;

/// Takes the next four waypoints, or if those are too soon, the four that best keep the shape of
/// the next minute.
pub(super) fn take_told(start: Point, ahead: &mut impl Iterator<Item = Waypoint>) -> Vec<Waypoint> {
    let mut all = Vec::from([Waypoint { after: Duration::ZERO, point: start }]);
    for waypoint in ahead.take(MOST_CONSIDERED) {
        all.push(waypoint);
        if all.len() > TOLD_WAYPOINTS && waypoint.after >= LOOKAHEAD {
            break;
        }
    }
    if all.len() <= 1 + TOLD_WAYPOINTS {
        return all.split_off(1);
    }

    // Douglas and Peucker's method, stopped by count and not by tolerance.
    let mut kept = Vec::from([0, all.len() - 1]);
    while kept.len() <= TOLD_WAYPOINTS {
        let skipped = kept.windows(2).flat_map(|ends| {
            let all = &all;
            (ends[0] + 1..ends[1]).map(move |it| (it, error(all[ends[0]], all[it], all[ends[1]])))
        });
        let Some((worst, _)) = skipped.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        kept.insert(kept.partition_point(|&place| place < worst), worst);
    }
    kept[1..].iter().map(|&place| all[place]).collect()
}

/// The square of how far from `skipped` a node is at its time, going straight `from` one `to` another.
fn error(from: Waypoint, skipped: Waypoint, to: Waypoint) -> f64 {
    let since = |waypoint: Waypoint| waypoint.after.saturating_sub(from.after).as_secs_f64();
    let share = if since(to) > 0.0 { since(skipped) / since(to) } else { 0.0 };
    let [from, skipped, to] = [from, skipped, to].map(|waypoint| waypoint.point.vector());
    let miss = from + (to - from) * share - skipped;
    miss.dot(miss)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times_told(stops: impl Iterator<Item = (u64, f64, f64)>) -> Vec<u64> {
        let mut ahead = stops.map(|(at_s, x, y)| Waypoint {
            after: Duration::from_secs(at_s),
            point: Point::from_metres([x, y, 0.0]),
        });
        take_told(Point::default(), &mut ahead).iter().map(|it| it.after.as_secs()).collect()
    }

    #[test]
    fn a_sparse_plan_keeps_its_next_four() {
        assert_eq!(times_told((1..9).map(|leg| (leg * 15, 0.0, 0.0))), [15, 30, 45, 60]);
        assert_eq!(times_told((1..3).map(|leg| (leg, 0.0, 0.0))), [1, 2]);
    }

    #[test]
    fn a_dense_track_keeps_its_turns_and_its_stops() {
        // East for 10 s, north for 15 s, still for 20 s, and north again.
        let at = |s: u64| (s, s.min(10) as f64, (s.clamp(10, 25) - 10 + s.max(45) - 45) as f64);
        assert_eq!(times_told((1..).map(at)), [10, 25, 45, 60]);
    }
}
