use hopwise_stack::link_life;

use crate::*;

#[test]
fn a_node_waits_moves_holds_and_rests() {
    let rows = [(10.0, 0.0, 0.0), (20.0, 100.0, 0.0), (50.0, 100.0, 0.0), (60.0, 100.0, 80.0)];
    let mut node = Node::following(&timetable(rows));
    for (seconds, east, north, next_in) in [
        (0.0, 0.0, 0.0, 10.0),
        (14.0, 40.0, 0.0, 6.0),
        (20.0, 100.0, 0.0, 30.0),
        (55.0, 100.0, 40.0, 5.0),
    ] {
        node.assert_passes(seconds, at(east, north));
        node.on_plan(seconds, None).assert_next_waypoint_in(next_in, 1e-6);
    }
    node.assert_rests(60.0, at(100.0, 80.0));
}

#[test]
fn dates_are_placed_by_the_clock_at_the_start() {
    let next_in = |started_s| Node::started_at(PATROL_GPX, started_s).on_plan(0.0, None);
    next_in(DEPARTURE_S - 500).assert_next_waypoint_in(500.0, 1e-3);
    next_in(DEPARTURE_S + 100).assert_next_waypoint_in(50.0, 1e-3);
}

#[test]
fn a_track_from_the_past_is_followed_from_the_start() {
    let mut node = Node::started_at(PATROL_GPX, DEPARTURE_S + 1000);
    assert_eq!(node.progress(30.0, None), Node::following(PATROL_CSV).progress(30.0, None));
}

#[test]
fn a_dense_track_predicts_far_ahead() {
    let rows = (0..400).map(f64::from).map(|seconds| (seconds, 2.0 * seconds, seconds % 2.0));
    let course = Node::following(&timetable(rows)).on_plan(0.0, None).course;
    let life = link_life(&course, &Course::fixed(at(0.0, 0.0).point()), 250.0).as_secs_f64();
    assert!((life - 125.0).abs() < 1.0, "{life} s");
}
