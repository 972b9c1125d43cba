use alloc::vec::Vec;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Point;

const RANGE: f64 = 250.0;

fn on_x(metres: f64) -> Point {
    Point::from_metres([metres, 0.0, 0.0])
}

fn life_s(offset: f64, speed: f64) -> f64 {
    let other = Course::steady(on_x(offset), [speed, 0.0, 0.0]);
    link_life(&Course::fixed(on_x(0.0)), &other, RANGE).as_secs_f64()
}

#[test]
fn a_link_lasts_until_the_far_edge_of_the_range() {
    assert_eq!(life_s(100.0, 10.0), 15.0);
    assert_eq!(life_s(100.0, -10.0), 35.0);
}

#[test]
fn a_node_that_is_still_out_of_range_has_no_link() {
    assert_eq!(life_s(300.0, -10.0), 0.0);
}

#[test]
fn nodes_at_rest_last_to_the_horizon() {
    assert_eq!(life_s(250.0, 0.0), 3600.0);
    assert_eq!(link_life(&Course::fixed(on_x(0.0)), &Course::fixed(on_x(9.0)), RANGE), HORIZON);
}

#[test]
fn an_estimate_ends_where_the_excerpt_of_a_plan_does() {
    let stops = (1..=20).map(|step| (Duration::from_secs(step * 20), on_x(step as f64)));
    let excerpt = Course::planned(on_x(0.0), stops).excerpt(Duration::from_secs(20), 4).unwrap();
    assert_eq!(link_life(&Course::fixed(on_x(0.0)), &excerpt, RANGE), Duration::from_secs(80));
}

#[test]
fn a_jump_out_of_range_ends_a_link() {
    let five = Duration::from_secs(5);
    let jumper = Course::planned(on_x(0.0), [(five, on_x(0.0)), (five, on_x(900.0))]);
    assert_eq!(link_life(&Course::fixed(on_x(0.0)), &jumper, RANGE), five);
}

#[test]
fn height_counts_only_where_both_nodes_know_theirs() {
    // 45° north on the prime meridian, at sea level and 3,000 m above it.
    let low = Course::fixed(Point::from_metres([4_517_590.88, 0.0, 4_487_348.41]));
    let high = Course::fixed(Point::from_metres([4_519_712.20, 0.0, 4_489_469.73]));
    assert_eq!(link_life(&low, &high, 2999.0), Duration::ZERO);
    assert_eq!(link_life(&low, &high, 3001.0), HORIZON);
    assert_eq!(link_life(&low.clone().without_altitude(), &high, 1.0), HORIZON);
    assert_eq!(link_life(&high, &low.without_altitude(), 1.0), HORIZON);
}

/// Whole seconds, so that legs often end together, and just when the prediction is made.
/// They are long enough not to be thinned.
type Plan = Vec<(u64, [f64; 3])>;

fn plan() -> impl Strategy<Value = Plan> {
    let place = || [-150.0..150.0, -150.0..150.0, 0.0..60.0];
    (place(), vec((15..25_u64, place()), 0..7)).prop_map(|(start, legs)| {
        let stops = legs.into_iter().scan(0, |time, (length, place)| {
            *time += length;
            Some((*time, place))
        });
        [(0, start)].into_iter().chain(stops).collect()
    })
}

fn course(plan: &Plan) -> Course {
    let stop = |&(time, place): &(u64, _)| (Duration::from_secs(time), Point::from_metres(place));
    Course::planned(Point::from_metres(plan[0].1), plan[1..].iter().map(stop))
}

fn place(plan: &Plan, time: f64) -> [f64; 3] {
    let Some(pair) = plan.windows(2).find(|pair| time < pair[1].0 as f64) else {
        return plan[plan.len() - 1].1;
    };
    let share = (time - pair[0].0 as f64) / (pair[1].0 - pair[0].0) as f64;
    [0, 1, 2].map(|axis| pair[0].1[axis] + share * (pair[1].1[axis] - pair[0].1[axis]))
}

/// Steps through time until the nodes are more than `range` apart.
fn stepped(one: &Plan, other: &Plan, from: f64, range: f64) -> f64 {
    let is_apart = |&after: &f64| {
        let offset = Vector(place(one, from + after)) - Vector(place(other, from + after));
        offset.dot(offset) > range * range
    };
    (0..8000).map(|step| f64::from(step) / 50.0).find(is_apart).unwrap_or(3600.0)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn predictions_agree_with_time_stepping(one in plan(), other in plan(), from in 0..40_u64) {
        let ahead = |plan| course(plan).excerpt(Duration::from_secs(from), 4).unwrap();
        let (ours, theirs) = (ahead(&one), ahead(&other));
        let known = |course: &Course| course.waypoints.last().unwrap().after.as_secs_f64();
        let cap = known(&ours).min(known(&theirs));
        let predicted = link_life(&ours, &theirs, RANGE).as_secs_f64();

        // Points are rounded to centimetres, and a step may pass over a graze.
        let truth = |range| stepped(&one, &other, from as f64, range).min(cap);
        let (earliest, latest) = (truth(RANGE - 3.0) - 0.021, truth(RANGE + 0.05) + 0.001);
        prop_assert!((earliest..=latest).contains(&predicted), "{earliest} {predicted} {latest}");
    }
}
