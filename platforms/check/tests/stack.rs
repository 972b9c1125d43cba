//! Every protocol and switch, within bounds that suit a test run. docs/checker.md has a longer one.

use hopwise_check::exhaustive::{self, SCOPES};
use hopwise_check::{Subject, random};
use hopwise_stack::Protocol;

fn assert_sound_within(subjects: &[Subject], steps_short: u8) {
    for subject in subjects {
        for mut scope in SCOPES {
            scope.depth -= steps_short;
            let states =
                exhaustive::check(subject, scope).unwrap_or_else(|found| panic!("{found}"));
            assert!(states > 20, "{subject} has only {states} states in {}", scope.name);
        }
    }
}

fn assert_sound_at_random(subjects: &[Subject], runs: u64) {
    for (place, subject) in (0..).zip(subjects) {
        let seeds = place * runs..(place + 1) * runs;
        let tally = random::check(subject, seeds).unwrap_or_else(|found| panic!("{found}"));
        assert!(tally.recoveries > runs, "{subject} hardly routes: {tally:?}");
    }
}

#[test]
fn every_protocol_is_a_subject() {
    for subject in Subject::unswitched() {
        assert_eq!(subject.validate(), Ok(()));
    }
    for &protocol in Protocol::ALL {
        assert!(Subject::unswitched().iter().any(|subject| subject.protocol == protocol));
    }
}

#[test]
fn no_short_trace_fails() {
    assert_sound_within(&Subject::unswitched(), 2);
}

#[test]
fn no_short_trace_fails_with_any_switch() {
    assert_sound_within(&Subject::switched(), 3);
}

#[test]
fn no_random_run_fails() {
    assert_sound_at_random(&Subject::unswitched(), 60);
}

#[test]
fn no_random_run_fails_with_any_switch() {
    assert_sound_at_random(&Subject::switched(), 10);
}
