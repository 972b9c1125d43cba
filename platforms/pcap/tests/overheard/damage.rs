//! Captures that lack something get a clear message, and none makes replay panic or hang.

use std::time::Duration;

use hopwise_pcap::replay::Options;
use hopwise_stack::Protocol;

use crate::as_node;
use crate::capture::{Capture, View, replay_bytes};
use crate::world::{A, B, C, CHAIN, D, DIAMOND, Dice, RADIO, Setting, WIRED, World, ip, key};

const SEALED: Setting = Setting { is_sealed: true, ..WIRED };

fn chain(setting: Setting) -> Capture {
    let mut world = World::new(setting, &CHAIN);
    world.send(A, D, 30, 500);
    Capture::of(&world, View::Bridge)
}

#[test]
fn other_traffic_is_no_mesh() {
    let mut capture = chain(WIRED);
    capture.frames.iter_mut().for_each(|(_, bytes)| bytes[13] = 0);
    let words = format!("none of its {} frames belongs to a mesh", capture.frames.len());
    capture.replay(&Options::default()).assert_refused(&words);
}

#[test]
fn a_missing_or_wrong_key_is_asked_for() {
    for keys in [vec![], vec![key(2)]] {
        chain(SEALED).replay(&Options { keys, ..as_node(A) }).assert_refused("--key-file");
    }
}

#[test]
fn an_absent_node_is_answered_with_those_there_are() {
    chain(WIRED).replay(&as_node(8)).assert_refused("10.42.0.1, 10.42.0.2, 10.42.0.3, 10.42.0.4");
}

#[test]
fn a_snap_length_spares_open_headers_and_no_sealed_frame() {
    let replayed = Capture { snap_length: 96, ..chain(WIRED) }.replay(&as_node(B));
    replayed.assert_says("cut by the snap length");
    assert_eq!(replayed.next_hop(ip(D)), Some(ip(C)));

    let capture = Capture { snap_length: 54, ..chain(SEALED) };
    capture.replay(&as_node(B)).assert_refused("snap length");
}

#[test]
fn a_file_cut_short_is_replayed_up_to_its_end() {
    let capture = chain(WIRED);
    let (bytes, whole) = (capture.bytes(), capture.frames.len() - 1);
    let replayed = replay_bytes(&bytes[..bytes.len() - 5], &as_node(B));
    assert_eq!(replayed.next_hop(ip(D)), Some(ip(C)));
    assert_eq!(replayed.summary.unwrap().tally.frames, whole as u64);
    let trouble = replayed.ending.unwrap().trouble.unwrap().to_string();
    assert!(trouble.contains(&format!("cut short after frame {whole}")), "{trouble}");
}

#[test]
fn a_clock_that_is_set_back_is_told_and_one_that_leaps_lets_routes_expire() {
    let mut capture = chain(WIRED);
    let half = capture.frames.len() / 2;
    capture.frames[half..].iter_mut().for_each(|(time, _)| *time -= Duration::from_secs(3600));
    let replayed = capture.replay(&as_node(B));
    replayed.assert_says("1 frame is stamped too early");
    assert_eq!(replayed.next_hop(ip(D)), Some(ip(C)));

    capture.frames.last_mut().unwrap().0 += Duration::from_secs(50 * 365 * 86_400);
    let replayed = capture.replay(&as_node(B));
    replayed.assert_says("(expired)");
    assert!(replayed.ending.unwrap().time_s > 1e9);
}

#[test]
fn mutated_captures_give_a_timeline_in_order_or_an_error() {
    let aodv = Setting { protocol: Protocol::Aodv, ..RADIO };
    let cases = [
        (WIRED, View::Bridge),
        (WIRED, View::Any(A)),
        (WIRED, View::Udp(A)),
        (SEALED, View::Ethernet(A)),
        (RADIO, View::Monitor(A)),
        (aodv, View::Air),
        (Setting { protocol: Protocol::Slr, ..WIRED }, View::Bridge),
        (Setting { protocol: Protocol::Dir, ..WIRED }, View::Bridge),
        (Setting { protocol: Protocol::Edsr, ..WIRED }, View::Bridge),
        (Setting { is_plain: true, ..aodv }, View::Air),
    ];
    let rounds = std::env::var("HOPWISE_MUTATIONS").map_or(60, |rounds| rounds.parse().unwrap());
    for (setting, view) in cases {
        let mut world = World::new(setting, &DIAMOND);
        world.send(A, D, 20, 40);
        world.cut(A, world.next_hop(A, D));
        world.send(A, D, 20, 40);
        let original = Capture::of(&world, view);
        let mut replays = 0;
        for seed in 0..rounds {
            let options = Options { keys: vec![key(1)], ..Options::default() };
            let replayed = mutate(original.clone(), &mut Dice(seed)).replay(&options);
            assert!(replayed.lines.is_sorted_by_key(|line| line.time_s), "{view:?}, seed {seed}");
            replays += u64::from(replayed.ending.is_ok());
        }
        assert!(replays > rounds / 2, "{view:?}: {replays}");
    }
}

fn mutate(mut capture: Capture, dice: &mut Dice) -> Capture {
    for _ in 0..=dice.below(60) {
        let [one, other] = [(); 2].map(|()| dice.below(capture.frames.len()));
        let (time, bytes) = &mut capture.frames[one];
        let place = dice.below(bytes.len());
        match dice.below(10) {
            0 => *time = Duration::from_secs(dice.below(1 << 31) as u64),
            1 => bytes.truncate(place + 1),
            2 => bytes[place..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
            3 => bytes[place..].iter_mut().take(4).for_each(|byte| *byte = 0),
            4 => capture.frames.swap(one, other),
            5 => capture.frames[other].1 = capture.frames[one].1.clone(),
            _ => bytes[place] ^= 1 << dice.below(8),
        }
    }
    if dice.below(8) == 0 {
        capture.snap_length = 40 + dice.below(60);
    }
    capture
}
