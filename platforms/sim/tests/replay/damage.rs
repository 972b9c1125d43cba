//! A damaged capture gives what it can, and says where the damage is.

use std::time::Duration;

use fastrand::Rng;
use hopwise_pcap::record::{Recorder, Start};
use hopwise_pcap::replay::Options;
use hopwise_sim::Setup;
use tempfile::NamedTempFile;

use crate::*;

fn capture() -> Vec<u8> {
    let [capture, ..] = record(Setup::default(), |mesh| {
        mesh.stream(A, D, 5);
        mesh.cut(A, mesh.next_hop(A, D));
        mesh.stream(A, D, 10);
    });
    capture
}

fn complaint(capture: &[u8]) -> Option<String> {
    let outcome = try_replay(capture, &Options::default());
    outcome.map_or_else(Some, |(_, ending)| ending.trouble).map(|error| error.to_string())
}

#[test]
fn a_file_cut_anywhere_matches_up_to_there() {
    let capture = capture();
    let mut matched = Vec::new();
    for length in (1000..capture.len()).step_by(61) {
        let (_, ending) = try_replay(&capture[..length], &Options::default()).unwrap();
        let verdict = ending.verdict.unwrap();
        assert_eq!(verdict.first_difference, None);
        assert!(ending.trouble.unwrap().to_string().contains("cut short"), "{length}");
        matched.push(verdict.frames_matched);
    }
    assert!(matched.is_sorted() && matched.last() > Some(&10));
}

#[test]
fn an_altered_frame_is_the_first_difference() {
    let mut capture = capture();
    let is_sent = |(_, bytes): &(u64, Vec<u8>)| bytes[6..12] == A.link_address().mac().unwrap();
    let (number, bytes) = frames(&capture).into_iter().filter(is_sent).nth(7).unwrap();
    let last = find(&capture, &bytes) + bytes.len() - 1;
    capture[last] ^= 1;

    let verdict = replayed(&capture, &Options::default()).1.verdict.unwrap();
    assert_eq!((verdict.first_difference, verdict.differences), (Some(number), 1));
}

#[test]
fn a_later_format_and_a_damaged_state_are_named() {
    let mut later = capture();
    let place = find(&later, &[0x88, 0xb6, 1, 1]);
    later[place + 2] = 2;
    assert!(complaint(&later).unwrap().contains("version 2; use a later hopwise"));

    let (file, mut mesh) = (NamedTempFile::new().unwrap(), Setup::default().diamond());
    let names = Box::new(|_| String::new());
    let mut recorder = Recorder::create(file.path(), None, Duration::ZERO, names).unwrap();
    recorder.start(&mesh.with_node(A, Start::of_running), 0).unwrap();
    let mut damaged = std::fs::read(file).unwrap();
    assert_eq!(complaint(&damaged), None);
    let place = find(&damaged, &[0x88, 0xb6, 1, 2]);
    damaged[place + 200] ^= 1;
    assert!(complaint(&damaged).unwrap().contains("state, which follows, is damaged"));
}

#[test]
fn no_damage_panics_or_hangs() {
    let (capture, mut random) = (capture(), Rng::with_seed(6));
    let complaints = (0..3000).filter(|round| {
        let mut damaged = capture.clone();
        for _ in 0..random.usize(1..4) {
            // The start and the calls come first.
            let place = random.usize(..capture.len()) >> random.u8(..4);
            damaged[place] = [0, 0xff, b'9', random.u8(..)][random.usize(..4)];
        }
        let explain = (round % 2 == 0).then(|| random.u64(1..40));
        let outcome = try_replay(&damaged, &Options { explain, ..Options::default() });
        outcome.is_err() || outcome.is_ok_and(|(_, ending)| ending.trouble.is_some())
    });
    assert!((300..2700).contains(&complaints.count()));
}

/// A run in two files, the second with a state such as another version might have saved.
fn with_foreign_state() -> [Vec<u8>; 2] {
    let file = NamedTempFile::new().unwrap();
    let names = Box::new(|_| String::new());
    let mut recorder = Recorder::create(file.path(), None, Duration::ZERO, names).unwrap();
    let mut mesh = Setup::default().diamond();
    let [first, both] = [(); 2].map(|()| {
        recorder.start(&mesh.with_node(A, Start::of_running), 0).unwrap();
        mesh.stream(A, D, 5);
        recorder.add(&mesh.with_node(A, |node, _| std::mem::take(node.tape().unwrap()))).unwrap();
        std::fs::read(&file).unwrap()
    });
    let mut second = both[first.len()..].to_vec();
    // A CRC stays the same when its own polynomial is added.
    let place = find(&second, b"directory");
    let name = second[place..].iter_mut();
    name.zip([0x41, 0x06, 0x71, 0xdb, 0x01]).for_each(|(byte, change)| *byte ^= change);
    [first, second]
}

#[test]
fn a_state_that_cannot_be_restored_is_done_without() {
    let files = with_foreign_state();
    let (_, joined) = replayed(&files.concat(), &Options::default());
    assert!(joined.verdict.is_some_and(|it| it.frames_matched > 10 && it.differences == 0));

    let (lines, alone) = try_replay(&files[1], &Options::default()).unwrap();
    assert!(lines.iter().any(|it| it.kind == "assumption" && it.text.contains("cannot restore")));
    assert!(alone.routes.iter().any(|route| route.destination == D.ipv4()));
    assert!(alone.trouble.unwrap().to_string().contains("nothing was compared"));
}
