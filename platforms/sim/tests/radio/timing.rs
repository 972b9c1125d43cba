//! The DCF against times worked out from the standard, in microseconds at 2 Mbit/s.

use std::collections::BTreeSet;

use super::*;

const SLOT: Micros = 20;
const SIFS: Micros = 10;
const DIFS: Micros = 50;
const EIFS: Micros = 364;
const DATA: Micros = 192 + (540 + 36) * 4;
const RTS: Micros = 192 + 20 * 4;
const CTS: Micros = 192 + 14 * 4;
const ACK: Micros = CTS;

const CLEAN: TransmitStatus = TransmitStatus::Acknowledged { retries: 0 };

/// The times that a first backoff can end at, if it starts at `from`.
fn window(from: Micros) -> BTreeSet<Micros> {
    (0..32).map(|slots| from + slots * SLOT).collect()
}

/// Every result that `run` has over many seeds.
fn results(run: impl Fn(u64) -> Micros) -> BTreeSet<Micros> {
    (0..400).map(run).collect()
}

#[test]
fn a_frame_leaves_at_once_on_an_idle_medium() {
    let tracks = line(&[0.0, 200.0]);
    for (rts, handshake) in [(false, 0), (true, RTS + SIFS + CTS + SIFS)] {
        let mut bench = Bench::new(Radio { rts, ..basic() }, &tracks, 1);
        bench.send_at(START, A, B);
        bench.finish();

        assert_eq!(bench.received, [(START + handshake + DATA, A, B)]);
        assert_eq!(bench.statuses, [(START + handshake + DATA + SIFS + ACK, A, CLEAN)]);
    }
}

#[test]
fn acks_and_broadcasts_go_no_faster_than_2_mbit_s() {
    let tracks = line(&[0.0, 200.0]);
    for (bits_per_second, unicast, broadcast) in
        [(1_000_000, 4800 + SIFS + 304, 4800), (11_000_000, 192 + 419 + SIFS + ACK, DATA)]
    {
        for (to, time) in [(Some(B), unicast), (None, broadcast)] {
            let mut bench = Bench::new(Radio { bits_per_second, ..basic() }, &tracks, 1);
            bench.send_at(START, A, to);
            bench.finish();
            assert_eq!(bench.done_at(A), START + time);
        }
    }
}

#[test]
fn a_station_backs_off_after_each_frame_even_with_nothing_queued() {
    let tracks = line(&[0.0, 200.0]);
    let second_starts = results(|seed| {
        let mut bench = Bench::new(basic(), &tracks, seed);
        bench.send_at(START, A, None);
        bench.send_at(START + DATA + DIFS, A, None);
        bench.finish();
        bench.statuses[1].0 - DATA
    });
    assert_eq!(second_starts, window(START + DATA + DIFS));
}

#[test]
fn a_station_waits_a_difs_after_a_frame_and_an_eifs_after_one_too_weak_to_decode() {
    for (metres, space) in [(270.0, DIFS), (280.0, EIFS), (545.0, EIFS)] {
        let tracks = line(&[0.0, metres]);
        let starts = results(|seed| {
            let mut bench = Bench::new(Radio::default(), &tracks, seed);
            bench.send_at(START, A, None);
            bench.send_at(START + 100, B, None);
            bench.finish();
            bench.done_at(B) - DATA
        });
        assert_eq!(starts, window(START + DATA + space), "at {metres} m");
    }
}

#[test]
fn a_backoff_freezes_while_the_medium_is_busy() {
    let tracks = line(&[0.0, 100.0, 200.0]);
    let idle_slots = results(|seed| {
        let mut bench = Bench::new(basic(), &tracks, seed);
        bench.send_at(START, A, None);
        bench.send_at(START + 100, B, None);
        bench.send_at(START + 100, C, None);
        bench.finish();
        let frames = if bench.done_at(B) == bench.done_at(C) { 2 } else { 3 };
        (bench.statuses[2].0 - START - frames * DATA - (frames - 1) * DIFS) / SLOT
    });
    // The loser keeps its count, so the two together wait no longer than one window.
    assert_eq!(idle_slots.last(), Some(&31));
}

#[test]
fn a_cts_silences_a_hidden_station_until_the_exchange_is_over() {
    let tracks = line(&[0.0, 200.0, 400.0]);
    let over = START + RTS + SIFS + CTS + SIFS + DATA + SIFS + ACK;
    let starts = results(|seed| {
        let mut bench = Bench::new(Radio { rts: true, ..basic() }, &tracks, seed);
        bench.send_at(START, A, B);
        bench.send_at(START + 1000, C, None);
        bench.finish();
        assert_eq!(bench.statuses[0], (over, A, CLEAN));
        bench.done_at(C) - DATA
    });
    assert_eq!(starts, window(over + DIFS));
}

#[test]
fn no_cts_is_sent_within_an_eifs_of_a_frame_too_weak_to_decode() {
    // B senses C, and A does not.
    let tracks = line(&[0.0, 200.0, 700.0]);
    for (gap, is_answered) in [(EIFS - RTS - 1, false), (EIFS - RTS, true)] {
        let mut bench = Bench::new(Radio::default(), &tracks, 1);
        bench.send_at(START, C, None);
        bench.send_at(START + DATA + gap, A, B);
        bench.finish();
        assert_eq!(bench.statuses[1].2 == CLEAN, is_answered);
    }
}

#[test]
fn an_unanswered_frame_is_tried_seven_times_in_windows_that_double() {
    let tracks = line(&[0.0, 280.0]);
    for (rts, frame) in [(false, DATA), (true, RTS)] {
        let time_to_fail = |seed| {
            let mut bench = Bench::new(Radio { rts, ..basic() }, &tracks, seed);
            bench.send_at(START, A, B);
            bench.finish();
            assert_eq!(bench.statuses[0].2, TransmitStatus::Failed { retries: 6 });
            assert_eq!(bench.air.counts().rts + bench.air.counts().unicasts, 7);
            bench.done_at(A) - START
        };
        let mean = (0..1000).map(time_to_fail).sum::<Micros>() / 1000;

        let backoffs = (63 + 127 + 255 + 511 + 1023 + 1023) * SLOT / 2;
        let expected = 7 * (frame + SIFS + ACK + SLOT) + 6 * DIFS + backoffs;
        assert!(mean.abs_diff(expected) < 900, "{mean} is not about {expected}");
    }
}

#[test]
fn a_frame_that_follows_a_cts_is_tried_four_times_and_passed_up_once() {
    let tracks = line(&[0.0, 200.0]);
    let mut bench = Bench::new(Radio::default(), &tracks, 1);
    bench.send_at(START, A, B);
    for now in (START..200_000).step_by(5) {
        let counts = bench.air.counts();
        let is_ack_next = counts.unicasts > counts.acks;
        bench.air.set_loss(B, A, if is_ack_next { 1.0 } else { 0.0 });
        bench.run_until(now);
    }

    assert_eq!(bench.statuses[0].2, TransmitStatus::Failed { retries: 3 });
    assert_eq!((bench.air.counts().unicasts, bench.air.counts().duplicates), (4, 3));
    assert_eq!(bench.heard_by(B), [A]);
}
