use hopwise_sim::input::{InputError, read_movement};
use hopwise_sim::scenario::Track;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assert_at, assert_refused, encodings, with_file};

/// Node 0 leaves (10, 20) at 1 s, and takes 10 s to reach (40, 60).
const NS2: &str = r#"$node_(0) set X_ 10.0
$node_(0) set Y_ 20.0
$node_(0) set Z_ 0.0
$ns_ at 1.0 "$node_(0) setdest 40.0 60.0 5.0"
"#;
const BONNMOTION: &str = "0.0 10.0 20.0 1.0 10.0 20.0 11.0 40.0 60.0\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Track>, InputError> {
    with_file(bytes, read_movement)
}

/// Node 0's track, with more orders for it.
fn track_with(orders: &[(f64, &str)]) -> Track {
    let lines =
        orders.iter().map(|(at_s, order)| format!("$ns_ at {at_s} \"$node_(0) {order}\"\n"));
    read(NS2.to_owned() + &lines.collect::<String>()).unwrap().remove(0)
}

#[test]
fn a_node_waits_moves_and_stays() {
    let track = track_with(&[]);
    assert_at(&track, 0.5, (10.0, 20.0));
    assert_at(&track, 6.0, (25.0, 40.0));
    assert_at(&track, 99.0, (40.0, 60.0));
}

#[test]
fn a_setdest_turns_a_moving_node_where_it_is() {
    let track = track_with(&[(6.0, "setdest 125 40 10")]);
    assert_at(&track, 11.0, (75.0, 40.0));
    assert_at(&track, 99.0, (125.0, 40.0));
}

#[test]
fn speed_zero_stops_a_node_where_it_is() {
    assert_at(&track_with(&[(6.0, "setdest 500 500 0")]), 99.0, (25.0, 40.0));
}

#[test]
fn orders_run_by_time_and_then_by_line() {
    let track = track_with(&[
        (30.0, "setdest 1 1 1"),
        (30.0, "setdest 90 70 1"),
        (20.0, "setdest 40 70 2"),
    ]);
    assert_at(&track, 25.0, (40.0, 70.0));
    assert_at(&track, 40.0, (50.0, 70.0));
}

#[test]
fn a_timed_position_is_a_jump() {
    let track = track_with(&[(20.0, "set X_ 300"), (20.0, "set Y_ 5")]);
    assert_at(&track, 19.999, (40.0, 60.0));
    assert_at(&track, 20.0, (300.0, 5.0));
    assert_at(&track, 99.0, (300.0, 5.0));
}

#[test]
fn a_move_keeps_its_velocity_through_a_jump() {
    let track = track_with(&[(6.0, "set X_ 10")]);
    assert_at(&track, 11.0, (25.0, 60.0));
    assert_at(&track, 13.0, (31.0, 60.0));
    assert_at(&track, 99.0, (40.0, 60.0));
}

#[test]
fn sumo_places_a_vehicle_when_it_first_appears_and_may_use_negative_coordinates() {
    let late = r#"$node_(1) set X_ -4.8
$node_(1) set Y_ 100.0
$node_(1) set Z_ 0
$ns_ at 7.0 "$node_(1) setdest -4.8 100.0 0.00"
$ns_ at 8.0 "$node_(1) setdest -4.8 102.5 2.50"
"#;
    let tracks = read(format!("{NS2}{late}")).unwrap();
    assert_at(&tracks[1], 0.0, (-4.8, 100.0));
    assert_at(&tracks[1], 8.5, (-4.8, 101.25));
}

#[test]
fn ordinary_variants_give_the_same_tracks() {
    let layouts = [
        NS2.to_uppercase(),
        NS2.replace(' ', "\t"),
        NS2.replace('.', ","),
        NS2.replace("40.0", "4.0E1"),
        NS2.replace('\n', " ;# a note\n"),
        NS2.replace("\"$", "{$").replace('"', "}"),
        NS2.replace("\"$", "\"\\$"),
        NS2.lines().rev().map(|line| format!("{line}\n")).collect(),
        format!("set god_ [God instance]\n{NS2}$ns_ at 2.5 \"$god_ set-dist 0 1 2\"\n"),
        BONNMOTION.replace('.', ","),
        "#3D\n0 10 20 7 1 10 20 7 11 40 60 7\n".to_owned(),
    ];
    let encoded = encodings(NS2).into_iter().chain(encodings(BONNMOTION));
    for variant in layouts.map(Vec::from).into_iter().chain(encoded) {
        assert_eq!(
            read(&variant),
            Ok(vec![track_with(&[])]),
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn a_wrong_ns2_line_is_refused() {
    for (line, cause) in [
        (r#"$ns_ at -1 "$node_(0) setdest 1 1 1""#, "the time must be from 0"),
        (r#"$ns_ at 2 "$node_(0) setdest nan 1 1""#, "not NaN"),
        (r#"$ns_ at 2 "$node_(0) setdest 1 1 -5""#, "the speed must be from 0"),
        (r#"$ns_ at 2 "$node_(0) setdest 1 1 1"#, "cut short"),
        (r#"$ns_ at 2 "$node_(0) setdest 1 1""#, "setdest X Y SPEED"),
        (r#"$ns_ at 2 "$node_(1) setdest 1 1 1""#, "node 1 has no position"),
        ("$node_(1) set X_ 5", "`$node_(1) set Y_` is missing"),
        ("$node_(2) set X_ 5; $node_(2) set Y_ 5", "node 1 has no position"),
        ("$node_(4000000000) set X_ 5", "is not a node from"),
        ("$node_(0) set X_ 1e999", "not inf"),
        ("$node_(0) set X_ 1,250", "could be 1.250 or 1250"),
    ] {
        assert_refused(read(format!("{NS2}\n{line}\n")), 6, cause);
    }
}

#[test]
fn a_wrong_bonnmotion_line_is_refused() {
    for (line, cause) in [
        ("0 1 1 5 2", "cut short"),
        ("5 1 1 4 2 2", "time goes back from 5 to 4 s"),
        ("0 NaN 1", "not NaN"),
        ("-1 1 1", "a time must be from 0"),
    ] {
        assert_refused(read(format!("{BONNMOTION}{line}\n")), 2, cause);
    }
}

#[test]
fn another_kind_of_file_is_refused() {
    assert_refused(read("# nothing\n"), 1, "no nodes");
    assert_refused(read("\n<fcd-export>\n"), 2, "neither ns-2 movement");
    assert!(read(b"\x7fELF\x02\x01\x01\0").unwrap_err().to_string().contains("is not text"));
}

fn order() -> impl Strategy<Value = (f64, String)> {
    let value = || prop::sample::select(vec![0.0, 1e-300, 1e-9, 1.0, 40.0, 60.0, 1e8]);
    let order = prop_oneof![
        (value(), value(), value()).prop_map(|(x, y, speed)| format!("setdest {x} {y} {speed}")),
        value().prop_map(|x| format!("set X_ {x}")),
        value().prop_map(|y| format!("set Y_ -{y}")),
    ];
    (value(), order)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_orders_give_a_finite_track_in_order_of_time(orders in prop::collection::vec(order(), 0..12)) {
        let orders: Vec<_> = orders.iter().map(|(at_s, order)| (*at_s, order.as_str())).collect();
        let Track { waypoints } = track_with(&orders);
        prop_assert!(waypoints.is_sorted_by_key(|waypoint| waypoint.at_s));
        prop_assert!(waypoints.iter().all(|each| each.at_s.is_finite() && each.x.hypot(each.y) < 2e8));
    }
}
