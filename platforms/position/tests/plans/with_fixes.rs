use fastrand::Rng;

use crate::*;

/// At 10 m/s: 300 m east, a hold of 30 s, and back along the same line.
fn out_and_back() -> Node {
    Node::following(&timetable([
        (0.0, 0.0, 0.0),
        (30.0, 300.0, 0.0),
        (60.0, 300.0, 0.0),
        (90.0, 0.0, 0.0),
    ]))
}

impl Node {
    #[track_caller]
    fn seen(&mut self, seconds: f64, east: f64, north: f64) -> OnPlan {
        self.on_plan(seconds, Some(at(east, north)))
    }
}

impl OnPlan {
    fn seconds_left(&self) -> f64 {
        self.course.waypoints().last().map_or(0.0, |last| last.after.as_secs_f64())
    }
}

#[test]
fn a_late_start_moves_the_schedule() {
    let mut node = out_and_back();
    for seconds in [0.0, 1.0, 4.0] {
        node.seen(seconds, 0.0, 0.0).assert_next_waypoint_in(30.0, 0.6);
    }
    for seconds in [5.0, 200.0, 600.0] {
        assert_eq!(node.seen(seconds, 0.0, 0.0).course.waypoints(), [], "it is taken to stay");
    }
    node.seen(610.0, 100.0, 0.0).assert_next_waypoint_in(20.0, 0.6);
}

#[test]
fn the_shift_outlasts_the_fixes() {
    let mut node = out_and_back();
    node.seen(20.0, 100.0, 0.0);
    node.assert_passes(30.0, at(205.0, 0.0));
}

#[test]
fn a_hold_runs_down_while_the_node_hovers() {
    let mut node = out_and_back();
    for seconds in (0..60).map(f64::from) {
        let east = (10.0 * seconds).min(298.0 + seconds % 4.0);
        let left_s = node.seen(seconds, east, 1.0).seconds_left();
        assert!((left_s - (90.0 - seconds)).abs() < 1.0, "{left_s} s left after {seconds} s");
    }
    node.seen(100.0, 300.0, 0.0).assert_next_waypoint_in(30.0, 0.6);
}

#[test]
fn a_node_that_turns_early_is_found_on_its_way_back() {
    let mut node = out_and_back();
    for seconds in (0..40).map(f64::from) {
        node.seen(seconds, 280.0 - (280.0 - 10.0 * seconds).abs(), 0.0);
    }
    assert!((node.seen(40.0, 160.0, 0.0).seconds_left() - 16.0).abs() < 1.0);
}

#[test]
fn a_mission_that_is_flown_again_is_followed_again() {
    let mut node = Node::following(&timetable([(0.0, 0.0, 0.0), (100.0, 1000.0, 0.0)]));
    assert_eq!(node.seen(101.0, 1000.0, 0.0).renew_in, None);
    node.seen(500.0, 100.0, 0.0).assert_next_waypoint_in(90.0, 0.6);
}

#[test]
fn a_node_leaves_its_plan_and_comes_back() {
    let mut node = out_and_back();
    node.seen(10.0, 100.0, 45.0);
    let off = node.progress(15.0, Some(at(100.0, 80.0)));
    assert!(
        matches!(off, Progress::Off { distance_m } if (distance_m - 80.0).abs() < 0.1),
        "{off:?}"
    );
    node.seen(25.0, 120.0, 10.0).assert_next_waypoint_in(18.0, 0.6);
}

#[test]
fn the_course_starts_at_the_fix_and_keeps_the_plans_velocity() {
    let course = out_and_back().seen(10.0, 100.0, 30.0).course;
    let level = |point| Location { altitude: None, ..Location::of(point) };
    assert!(metres_between(level(course.start()), at(100.0, 30.0)) < 0.1);
    assert!(metres_between(level(course.waypoints()[0].point), at(300.0, 30.0)) < 0.1);
}

#[test]
fn height_counts_only_where_both_know_it() {
    let is_on =
        |plan, fix| matches!(Node::following(plan).progress(0.0, Some(fix)), Progress::On { .. });
    let (high, level) = ("lat,lon,alt\n0,30,900\n", "lat,lon\n0,30\n");
    assert!(!is_on(high, above(at(0.0, 0.0), 800.0)));
    assert!(is_on(high, at(0.0, 0.0)));
    assert!(is_on(level, above(at(0.0, 0.0), 800.0)));
}

#[test]
fn a_noisy_node_at_its_own_pace_keeps_to_its_survey_line() {
    // 150 lines of 400 m, 15 m apart, at 10 m/s.
    let place = |along_m: f64| {
        let (line, within_m) = ((along_m / 415.0).floor(), along_m % 415.0);
        let east =
            if line % 2.0 == 0.0 { within_m.min(400.0) } else { (400.0 - within_m).max(0.0) };
        (east, 15.0 * line + (within_m - 400.0).max(0.0))
    };
    let corners = (0..150).flat_map(|line| [0.0, 400.0].map(|end| 415.0 * f64::from(line) + end));
    let plan =
        timetable(corners.map(|along_m| (along_m / 10.0, place(along_m).0, place(along_m).1)));
    for seed in 0..8 {
        let (mut node, mut random) = (Node::following(&plan), Rng::with_seed(seed));
        let speed = 6.0 + 8.0 * random.f64();
        for seconds in (0..2000).map(f64::from) {
            let (along_m, mut noise) = (speed * seconds, || 20.0 * random.f64() - 10.0);
            let (east, north) = place(along_m);
            let on = node.seen(seconds, east + noise(), north + noise());
            // Mid-line, the wrong line would have the node going the other way.
            if (100.0..300.0).contains(&(along_m % 415.0)) {
                on.assert_next_waypoint_in((400.0 - along_m % 415.0) / 10.0, 2.0);
            }
        }
    }
}

#[test]
fn a_node_keeps_count_of_thousands_of_laps() {
    let corners = [(0.0, 0.0), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0)];
    let rows = (0..=20_000).zip(corners.into_iter().cycle());
    let mut node = Node::following(&timetable(
        rows.map(|(leg, (east, north))| (10.0 * f64::from(leg), east, north)),
    ));
    assert!((node.seen(199_955.0, 0.0, 52.0).seconds_left() - 45.0).abs() < 1.0);
}
