//! Who receives what.

use hopwise_sim::scenario::Fading;

use super::*;

/// What B hears when A broadcasts, and C, which cannot sense A, does so `lag` later.
fn overlap(radio: Radio, a_metres: f64, c_metres: f64, lag: i64) -> Vec<NodeId> {
    let tracks = line(&[-a_metres, 0.0, c_metres]);
    let mut bench = Bench::new(radio, &tracks, 1);
    let mut starts = [(START, A), (START.strict_add_signed(lag), C)];
    starts.sort();
    starts.into_iter().for_each(|(at, node)| bench.send_at(at, node, None));
    bench.finish();
    bench.heard_by(B)
}

#[test]
fn hidden_stations_destroy_each_others_frames() {
    assert_eq!(overlap(basic(), 200.0, 200.0, 500), []);
    assert_eq!(overlap(basic(), 200.0, 200.0, 2600), [A, C]);
}

#[test]
fn a_much_stronger_frame_survives_unless_it_comes_second() {
    assert_eq!(overlap(basic(), 100.0, 250.0, 500), [A]);
    assert_eq!(overlap(basic(), 100.0, 250.0, -500), []);
    assert_eq!(overlap(Radio { capture_db: f64::INFINITY, ..basic() }, 100.0, 250.0, 500), []);
}

#[test]
fn of_two_frames_that_start_together_the_much_stronger_survives() {
    assert_eq!(overlap(basic(), 100.0, 250.0, 0), [A]);
    assert_eq!(overlap(basic(), 250.0, 100.0, 0), [C]);
    assert_eq!(overlap(basic(), 100.0, 100.0, 0), []);
}

#[test]
fn a_frame_too_weak_to_decode_still_occupies_the_receiver() {
    assert_eq!(overlap(Radio::default(), 100.0, 500.0, -500), []);
    assert_eq!(overlap(Radio::default(), 100.0, 560.0, -500), [A]);
}

#[test]
fn only_stations_that_ask_overhear() {
    let tracks = line(&[0.0, 50.0, 100.0, 150.0]);
    let mut bench = Bench::new(Radio::default(), &tracks, 1);
    bench.air.switch_on(0, D, true);
    bench.send_at(START, A, B);
    bench.finish();

    assert_eq!([B, C, D].map(|node| bench.heard_by(node).len()), [1, 0, 1]);
}

#[test]
fn a_frame_is_lost_if_either_end_is_switched_off_meanwhile() {
    let tracks = line(&[0.0, 200.0]);
    for node in [A, B] {
        let mut bench = Bench::new(basic(), &tracks, 1);
        bench.send_at(START, A, B);
        bench.run_until(START + 1000);
        bench.air.switch_off(node);
        bench.finish();
        assert_eq!(bench.received, []);
    }
}

#[test]
fn rayleigh_fading_delivers_the_share_that_theory_gives() {
    for metres in [200.0_f64, 275.0, 330.0] {
        let tracks = line(&[0.0, metres]);
        let mut bench = Bench::new(Radio { fading: Fading::Rayleigh, ..basic() }, &tracks, 1);
        (0..4000).for_each(|_| bench.send_at(START, A, None));
        bench.finish();

        let share = bench.received.len() as f64 / 4000.0;
        let expected = (-(metres / 275.0).powi(4)).exp();
        assert!((share - expected).abs() < 0.025, "{share} at {metres} m, not {expected}");
    }
}
