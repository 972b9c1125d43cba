use hopwise_stack::Instant;
use hopwise_stack::wifi::{DataFrame, Frame, Repeats};

use crate::build::*;

fn first(sequence: u16, payload: &[u8]) -> DataFrame<'_> {
    let bytes = frame("0800", &[PACKET]).leak();
    let mut data = Frame::parse(bytes).unwrap().data().unwrap();
    (data.sequence, data.payload) = (sequence, payload);
    data
}

fn retry(sequence: u16, payload: &[u8]) -> DataFrame<'_> {
    changed(first(sequence, payload), |frame| frame.is_retry = true)
}

fn changed<'a>(mut frame: DataFrame<'a>, change: impl Fn(&mut DataFrame<'a>)) -> DataFrame<'a> {
    change(&mut frame);
    frame
}

/// The places of the frames that are dropped, when one comes every `gap_ms`.
fn dropped(limit: usize, gap_ms: u64, frames: &[DataFrame<'_>]) -> Vec<usize> {
    let mut repeats = Repeats::new(limit);
    let at = |place| Instant::from_micros(place as u64 * gap_ms * 1000);
    (0..frames.len()).filter(|&place| repeats.is_repeat(at(place), &frames[place])).collect()
}

#[test]
fn copies_are_dropped_whichever_attempt_arrived_first() {
    let frames = [first(1, b"a"), retry(1, b"a"), retry(1, b"a"), retry(2, b"b"), retry(2, b"b")];
    assert_eq!(dropped(8, 1, &frames), [1, 2, 4]);
}

#[test]
fn a_first_attempt_is_never_a_copy() {
    assert_eq!(dropped(8, 1, &[first(1, b"a"), first(1, b"a"), retry(1, b"a")]), [2]);
}

#[test]
fn a_fixed_sequence_number_loses_no_fresh_frame() {
    let frames = [first(0, b"a"), retry(0, b"b"), retry(0, b"b"), retry(0, b"a")];
    assert_eq!(dropped(8, 1, &frames), [2]);
}

#[test]
fn rewritten_numbers_may_jump_either_way() {
    let frames = [first(900, b"a"), retry(17, b"a"), retry(4095, b"a"), retry(4095, b"a")];
    assert_eq!(dropped(8, 1, &frames), [3]);
}

#[test]
fn a_restarted_sender_may_send_the_same_frame_again() {
    assert_eq!(dropped(8, 1000, &[first(0, b"a"), retry(0, b"a")]), [0; 0]);
}

#[test]
fn copies_do_not_prolong_the_memory_of_a_frame() {
    assert_eq!(dropped(8, 150, &[first(0, b"a"), retry(0, b"a"), retry(0, b"a")]), [1]);
}

#[test]
fn streams_do_not_disturb_each_other() {
    let copy = retry(1, b"a");
    let others = [
        changed(copy, |frame| frame.transmitter = A3),
        changed(copy, |frame| frame.receiver = A3),
        changed(copy, |frame| frame.tid = Some(6)),
    ];
    for other in others {
        assert_eq!(dropped(8, 1, &[copy, other, copy, other]), [2, 3]);
    }
}

#[test]
fn broadcasts_always_pass_and_take_no_room() {
    let broadcast = changed(retry(1, b"a"), |frame| frame.receiver = BROADCAST);
    assert_eq!(dropped(1, 1, &[first(1, b"a"), broadcast, broadcast, retry(1, b"a")]), [3]);
}

#[test]
fn beyond_the_limit_the_stream_silent_longest_is_forgotten() {
    let [a, b, c] = [A2, A3, A4].map(|from| changed(retry(1, b"a"), |it| it.transmitter = from));
    assert_eq!(dropped(2, 1, &[a, b, a, c, a, b]), [2, 4]);
}
