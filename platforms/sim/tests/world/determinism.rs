//! The seed decides everything, and watching a run does not change it.

use hopwise_sim::scenario::Fading;
use hopwise_sim::{Captures, run_observed, run_traced};

use super::*;

#[test]
fn one_seed_gives_one_outcome_however_it_is_watched() {
    let mut scenario = turmoil(1);
    scenario.radio.fading = Fading::Rician { k: 6.0 };
    let outcome = run(&scenario);

    let mut times = Vec::new();
    assert_eq!(
        run_observed(&scenario, Captures::default(), |time| times.push(time)).unwrap(),
        outcome
    );
    assert!(times.is_sorted() && times.last() == Some(&scenario.duration));
    assert_eq!(run_traced(&scenario).0, outcome);
    assert_ne!(run(&Scenario { seed: 2, ..scenario }), outcome);
}

#[test]
fn a_trace_shows_who_did_what_in_each_step() {
    let faults = vec![fault(5.1, FaultKind::Stop(C))];
    let (outcome, trace) = run_traced(&Scenario { flows: vec![cbr(A, D, 4.0)], faults, ..line() });

    assert_eq!((trace.step_s, trace.steps.len()), (0.1, 120));
    assert!(trace.steps[10].broadcasters.contains(&A.0));
    assert_eq!(trace.steps[40].hops, [(0, 1), (1, 2), (2, 3)]);
    assert_eq!((&trace.steps[50].stopped, &trace.steps[51].stopped), (&vec![], &vec![C.0]));
    assert!(trace.steps.iter().any(|step| !step.droppers.is_empty()));
    let last = trace.steps.last().unwrap();
    assert_eq!((last.sent, last.delivered), (outcome.sent, outcome.delivered));
}

#[test]
fn a_long_runs_trace_has_longer_steps() {
    let (_, trace) = run_traced(&Scenario { duration: seconds(9000.0), ..line() });
    assert_eq!((trace.step_s, trace.steps.len()), (20.0, 450));
}
