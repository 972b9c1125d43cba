//! Every protocol and switch, within bounds that suit a test run. docs/checker.md has a longer one.

use hopwise_check::exhaustive::{self, FORGETTING, REPLACING, SCOPES};
use hopwise_check::{Subject, Trace, random};
use hopwise_stack::{Feedback, Protocol, Switch};

fn assert_sound_within(subjects: &[Subject], steps_short: u8) {
    for subject in subjects {
        for mut scope in SCOPES.into_iter().filter(|scope| scope.suits(subject)) {
            scope.depth -= steps_short;
            let coverage =
                exhaustive::check(subject, scope).unwrap_or_else(|found| panic!("{found}"));
            let context = format!("{subject}, {}: {coverage:?}", scope.name);
            assert!(coverage.states > 20, "{context}");
            assert!(coverage.recoveries > coverage.excused, "{context}");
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

/// UIOP, PATH and PRE share nearly all of their code, so they share out the kinds of feedback. Each
/// still meets every switch in both profiles, and so does each kind of feedback.
fn switched() -> Vec<Subject> {
    fn place<T: PartialEq>(all: &[T], one: T) -> usize {
        all.iter().position(|each| *each == one).unwrap()
    }
    let variants = Vec::from_iter(Protocol::ALL.iter().filter(|it| it.needs_positions()));
    let mut subjects = Subject::switched();
    subjects.retain(|it| {
        let turn = place(Feedback::ALL, it.feedback) + place(Switch::ALL, it.switches[0]);
        !it.protocol.needs_positions() || *variants[turn % variants.len()] == it.protocol
    });
    subjects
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
    assert_sound_within(&switched(), 3);
}

#[test]
fn every_protocol_both_evicts_and_delivers_while_forgetting() {
    let mut scope = FORGETTING;
    scope.depth = 3;
    for subject in Subject::unswitched().into_iter().filter(|subject| scope.suits(subject)) {
        let coverage = exhaustive::check(&subject, scope).unwrap_or_else(|found| panic!("{found}"));
        assert!(coverage.after_eviction > 0, "{subject}: {coverage:?}");
        assert!(coverage.recoveries > 0 && coverage.excused == 0, "{subject}: {coverage:?}");
    }
}

#[test]
fn no_random_run_fails() {
    assert_sound_at_random(&Subject::unswitched(), 60);
}

#[test]
fn random_runs_reach_everything_that_predictions_lead_to() {
    for &protocol in Protocol::ALL.iter().filter(|protocol| protocol.needs_positions()) {
        let subject = Subject { protocol, feedback: Feedback::Link, ..Subject::default() };
        let tally = random::check(&subject, 0..20).unwrap_or_else(|found| panic!("{found}"));
        let random::Foresight { overheard, tolerated, ended, preemptions, probes, fallbacks } =
            tally.foresight;
        assert!(![overheard, tolerated, ended, probes, fallbacks].contains(&0), "{tally:?}");
        assert_eq!(preemptions > 0, protocol == Protocol::Pre, "{tally:?}");
    }
}

#[test]
fn dos_preempts_and_falls_back_in_both_searches_when_it_has_positions() {
    let subjects = Vec::from_iter(Subject::unswitched().into_iter().filter(|it| it.adds_positions));
    assert_eq!(subjects.len(), Feedback::ALL.len());
    let mut scope = REPLACING;
    scope.depth = 2;
    for subject in subjects {
        let tally = random::check(&subject, 0..10).unwrap_or_else(|found| panic!("{found}"));
        assert!(tally.foresight.preemptions > 0 && tally.foresight.fallbacks > 0, "{tally:?}");
        let coverage = exhaustive::check(&subject, scope).unwrap_or_else(|found| panic!("{found}"));
        assert!(coverage.after_preemption > 0 && coverage.after_fallback > 0, "{coverage:?}");
        assert_eq!(coverage.excused, 0, "{coverage:?}");
    }
}

#[test]
fn delivery_resumes_whatever_life_is_predicted_for_ever() {
    let subjects = Subject::unswitched().into_iter().filter(Subject::has_positions);
    for subject in subjects {
        // Lives of 0, 0.9, 1, 1.1, 2, 5, 14.9 and 15 s.
        for metres in [300, 241, 240, 239, 230, 200, 101, 100] {
            let text = format!(
                "{subject} nodes=4; position A 0m; position B 0m; position D 0m
                 position C {metres}m 10m/s stuck
                 expect A D 5s; run 1s; expect A D 5s; run 4s; expect D A 5s; expect A D 5s"
            );
            assert_eq!(text.parse::<Trace>().unwrap().failure(), None, "{text}");
        }
    }
}

#[test]
fn no_random_run_fails_with_any_switch() {
    assert_sound_at_random(&switched(), 10);
}
