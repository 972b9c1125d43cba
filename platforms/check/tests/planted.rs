//! The checker can fail: it catches each wrong reading of a paper that is planted for it.

use hopwise_check::exhaustive::{self, DISAGREEING, FORGETTING};
use hopwise_check::{Counterexample, Failure, Step, Subject, Trace, random};
use hopwise_stack::{Feedback, PlantedFault, Profile, Protocol};

const RUNS: u64 = 1000;
const READABLE_STEPS: usize = 30;

fn dos() -> Subject {
    Subject { protocol: Protocol::Dos, ..Subject::default() }
}

fn planted(fault: PlantedFault) -> Subject {
    Subject { planted: Some(fault), ..dos() }
}

/// The printed trace is short, fails again in the same way, and passes on the sound stack.
fn assert_reproduces(found: &Counterexample) {
    let printed = found.to_string();
    let mut trace: Trace = printed.parse().unwrap();
    assert!(trace.steps.len() <= READABLE_STEPS, "{printed}");
    assert!(printed.ends_with(&format!("# FAILED: {}\n", found.failure)), "{printed}");
    assert_eq!(trace.failure(), Some((trace.steps.len(), found.failure.clone())), "{printed}");

    trace.setup.subject.planted = None;
    trace.setup.subject.reuses_boot_id = false;
    assert_eq!(trace.failure(), None, "{printed}");
}

fn assert_is_loop(found: &Counterexample) {
    assert!(matches!(&found.failure, Failure::Loop { cycle, .. } if cycle.len() > 1), "{found}");
    assert_reproduces(found);
}

fn assert_loops_at_random(subject: &Subject) {
    for &profile in Profile::ALL {
        let subject = Subject { profile, ..subject.clone() };
        assert_is_loop(&random::check(&subject, 0..RUNS).unwrap_err());
    }
}

fn assert_loops_in_both_searches(subject: &Subject) {
    assert_loops_at_random(subject);
    assert_is_loop(&exhaustive::check(subject, FORGETTING).unwrap_err());
}

#[test]
fn keeping_out_of_order_successors_loops() {
    assert_loops_at_random(&planted(PlantedFault::KeepOutOfOrder));
}

#[test]
fn resetting_the_label_on_route_loss_loops() {
    assert_loops_in_both_searches(&planted(PlantedFault::ResetOnLoss));
}

#[test]
fn forgetting_the_label_on_expiry_loops() {
    assert_loops_in_both_searches(&planted(PlantedFault::ForgetOnExpiry));
}

#[test]
fn forgetting_the_label_on_eviction_loops() {
    assert_loops_in_both_searches(&planted(PlantedFault::ForgetOnEviction));
}

#[test]
fn a_restart_that_keeps_its_boot_id_loops() {
    assert_loops_in_both_searches(&Subject { reuses_boot_id: true, ..dos() });
}

#[test]
fn dropping_a_successor_that_asks_does_not_make_such_a_restart_safe() {
    let patched = Subject { reuses_boot_id: true, ..planted(PlantedFault::DropAsker) };
    assert_loops_at_random(&patched);

    // It does mend the plainest case, in which the predecessor hears the request.
    let plainest = "reuse-boot-id=true; join A B; join B C; send A C; run 1s
                    restart B; cut B C; send B C; run 100ms";
    let mut trace: Trace = plainest.parse().unwrap();
    assert!(matches!(trace.failure(), Some((_, Failure::Loop { .. }))));
    trace.setup.subject = patched;
    assert_eq!(trace.failure(), None);
}

#[test]
fn dslr_with_sid_equal_to_id_loops() {
    let subject = Subject { protocol: Protocol::Dslr, ..planted(PlantedFault::StartAtId) };
    assert_loops_at_random(&subject);
}

/// For a loop that takes many coincidences: random runs find a long way to it, and `shortest` is one.
fn assert_loops_rarely(subject: &Subject, shortest: &str) {
    let found = random::check(subject, 0..5 * RUNS).unwrap_err();
    assert!(matches!(found.failure, Failure::Loop { .. }), "{found}");

    let mut trace: Trace = shortest.parse().unwrap();
    trace.setup.subject = subject.clone();
    assert!(matches!(trace.failure(), Some((_, Failure::Loop { .. }))));
    trace.setup.subject.planted = None;
    assert_eq!(trace.failure(), None);
}

#[test]
fn lsr_d_as_printed_loops() {
    let subject = Subject { protocol: Protocol::LsrD, ..planted(PlantedFault::SourceStamps) };
    // A delayed request moves B's label back, so that A looks fresher.
    let shortest = "join A B; join B C; send A C; lose A B; wait 50ms; hold A B; run 100ms
                    deliver A B; run 10ms; cut B C; flap B; send B C; run 100ms";
    assert_loops_rarely(&subject, shortest);
}

#[test]
fn dir_with_less_or_equal_loops() {
    let subject = Subject { protocol: Protocol::Dir, ..planted(PlantedFault::AdmitEqual) };
    // A and B answer each other's old request, and lose C before the replies come.
    let shortest = "join A B; join A C; join B C; send A C; send B C; hold A B; hold B A; run 5ms
                    deliver A B; deliver B A; restart C; send C A; deliver C A; deliver C B
                    deliver A B; deliver B A";
    assert_loops_rarely(&subject, shortest);
}

fn tolerating_blindly(protocol: Protocol) -> Subject {
    Subject { protocol, feedback: Feedback::Link, ..planted(PlantedFault::TolerateBlindly) }
}

const PREDICTING_PROTOCOLS: [Protocol; 3] = [Protocol::Uiop, Protocol::Path, Protocol::Pre];

#[test]
fn the_hop_tolerance_as_printed_loops_when_lives_are_heard_late() {
    // A and B each have 15 s left with C. Each hears the other's 15 s a second late, as 16.
    let late = "join A B; join B C; join A C; position A 0m; position B 0m; position C 100m 10m/s
                send A C; send B C; deliver B C; deliver C A; deliver C B
                deliver A B; deliver B A; wait 1s; run 10ms";
    for protocol in PREDICTING_PROTOCOLS {
        let mut trace: Trace = late.parse().unwrap();
        trace.setup.subject = tolerating_blindly(protocol);
        assert!(matches!(trace.failure(), Some((_, Failure::Loop { .. }))), "{protocol}");

        let mut prompt = trace.clone();
        prompt.steps.retain(|step| !matches!(step, Step::Wait(_)));
        assert_eq!(prompt.failure(), None);
        trace.setup.subject.planted = None;
        assert_eq!(trace.failure(), None);
    }
}

#[test]
fn both_searches_find_that_the_hop_tolerance_as_printed_loops() {
    let mut scope = DISAGREEING;
    scope.depth = 2;
    for subject in PREDICTING_PROTOCOLS.map(tolerating_blindly) {
        assert_is_loop(&exhaustive::check(&subject, scope).unwrap_err());
        assert_is_loop(&random::check(&subject, 0..RUNS).unwrap_err());
    }
}

#[test]
fn allocating_upwards_stalls() {
    for &profile in Profile::ALL {
        let subject = Subject { profile, ..planted(PlantedFault::AllocateUpwards) };
        let found = random::check(&subject, 0..RUNS).unwrap_err();
        assert!(matches!(found.failure, Failure::Stall { .. }), "{found}");
        assert_reproduces(&found);
    }
}

/// The stack remembers a request for only 6 s, and a wide ring gets through after that.
#[test]
fn blind_suppression_stalls_for_as_long_as_a_request_is_remembered() {
    let failure = |settings: &str, patience: &str| {
        let trace: Trace = format!("nodes=8 {settings}; expect A H {patience}").parse().unwrap();
        trace.failure().map(|(_, failure)| failure)
    };
    assert_eq!(failure("", "1s"), None);
    assert!(matches!(failure("planted=suppress-blindly", "5s"), Some(Failure::Stall { .. })));
    assert_eq!(failure("planted=suppress-blindly", "10s"), None);
}
