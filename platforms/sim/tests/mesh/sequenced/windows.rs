//! Which replies of the destination a node accepts: DSLR's rule, which the whole family shares.

use hopwise_stack::DropReason;

use super::*;

#[test]
fn figure_2_a_late_reply_from_an_earlier_window_is_rejected() {
    for protocol in FAMILY {
        let mut script = Script::of(protocol);
        let first = script.ask(A, D);
        let late = script.carry(&first, &[B, C, D, C, B]);
        let first_label = request(&first).computation.source_label;
        assert_eq!(reply(&late).computation.trail, [first_label]);

        script.lose_route(C, D);
        let second = script.ask(C, D);
        let relayed = script.carry(&second, &[E, A]);
        let relay_label = request(&relayed).computation.trail.pop().unwrap();
        assert!(relay_label.node == first_label.node && relay_label.id > first_label.id);
        let answer = script.carry(&relayed, &[D, A, E]);
        script.pass(&answer, C);

        script.pass(&late, A);
        assert_eq!([B, C, E, A].map(|id| script.mesh.successors(id, D)), [[C], [E], [A], [D]]);
    }
}

#[test]
fn a_node_accepts_one_reply_to_its_latest_request_and_not_a_second() {
    let mut script = Script::of(Protocol::Slr);
    let request = script.ask(A, D);
    script.there_and_back(&request, &[B, D]);
    script.there_and_back(&request, &[C, D]);
    assert_eq!(script.mesh.successors(A, D), [B]);
}

#[test]
fn two_computations_that_cross_spoil_each_other_and_then_both_succeed() {
    for protocol in FAMILY {
        let mut script = Script::of(protocol);
        let [of_a, of_b] = [A, B].map(|id| script.ask(id, D));
        let for_y = script.carry(&of_a, &[X, Y, D]);
        let for_x = script.carry(&of_b, &[Y, X, D]);
        let (from_y, from_x) = (script.carry(&for_y, &[Y]), script.carry(&for_x, &[X]));
        assert_eq!([script.pass(&from_y, X), script.pass(&from_x, Y)], [None, None]);
        assert_eq!([X, Y].map(|id| script.mesh.successors(id, D)), [[D], [D]]);

        let mut mesh = script.release(&[(A, X), (B, Y), (X, Y), (X, D), (Y, D)]);
        mesh.run_until_idle();
        assert_eq!(sorted(mesh.delivered(D)), [mesh.sent(A), mesh.sent(B)].concat());
    }
}

/// A relay's cache is about the second pass, so it drops the reply. SLR's carries its own way back.
#[track_caller]
fn assert_goes_no_way_but_to_a(protocol: Protocol, onward: Option<Sent>) {
    let expected = (protocol == Protocol::Slr).then_some(A.link_address());
    assert_eq!(onward.map(|frame| frame.to), expected, "{protocol}");
}

#[test]
fn a_relay_that_forgot_a_request_and_relayed_its_echo_does_not_turn_the_reply_round() {
    for protocol in FAMILY {
        let mut setup = running(protocol, Setup::default());
        setup.limits.requests = 1;
        let mut script = Script::new(setup, 6);
        let [asked, other] = [script.ask(A, D), script.ask(B, C)];
        let echo = script.carry(&asked, &[X, Y]);
        script.carry(&other, &[X]);
        script.carry(&echo, &[X]);

        let answer = script.carry(&echo, &[D, Y]);
        assert_goes_no_way_but_to_a(protocol, script.pass(&answer, X));
        assert_eq!(script.mesh.successors(Y, D), [D]);
    }
}

#[test]
fn a_reply_from_before_a_restart_does_not_answer_a_copy_that_came_round_since() {
    for protocol in FAMILY {
        let mut setup = running(protocol, Setup::default());
        setup.limits.requests = 1;
        let mut script = Script::new(setup, 6);
        let [asked, other] = [script.ask(A, D), script.ask(B, C)];
        let late = script.carry(&asked, &[X, Y, D, Y]);
        script.mesh.restart(Y);
        script.carry(&other, &[X]);
        script.carry(&asked, &[Y, X]);

        // Until X has stopped ignoring the frames of Y's earlier self.
        script.mesh.run_for(seconds(3));
        assert_goes_no_way_but_to_a(protocol, script.pass(&late, X));
        assert_eq!(script.mesh.dropped(X, DropReason::EarlierBoot), 0);
        assert_eq!(script.mesh.successors(X, D).is_empty(), protocol != Protocol::Slr);
    }
}

#[test]
fn a_restarted_source_counts_from_one_again_and_is_not_taken_for_its_earlier_self() {
    for protocol in FAMILY {
        let mut script = Script::of(protocol);
        let before = script.ask(A, D);
        script.there_and_back(&before, &[B, D]);
        script.mesh.restart(A);
        let after = script.ask(A, D);
        let [old, new] = [&before, &after].map(|it| request(it).computation.source_label);
        assert!(old.id == new.id && old.node != new.node);
        assert!(is_request(&script.carry(&after, &[B])));

        script.there_and_back(&after, &[C, D]);
        assert!(!is_viable(script, A, B));
    }
}

#[test]
fn in_dslr_only_the_destination_answers() {
    let mut script = Script::of(Protocol::Dslr);
    script.discover(&[A, B, C, D]);
    assert!(!is_viable(script, A, C));
}
