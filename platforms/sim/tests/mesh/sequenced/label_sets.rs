//! SLR and LSR: section III.

use super::*;

/// Whether a node holds a label of its own, and whose labels are in its set.
fn labels(script: &Script, id: NodeId) -> (bool, Vec<NodeId>) {
    let text = script.label(id, D);
    let (own, set) = text.split_once('{').unwrap();
    let is_named = |text: &str, id| text.contains(&format!("{}:", script.mesh.node(id).boot_id()));
    (is_named(own, id), script.mesh.ids().filter(|&other| is_named(set, other)).collect())
}

#[track_caller]
fn assert_labels(script: &Script, expected: &[(NodeId, bool, &[NodeId])]) {
    for &(id, has_own, set) in expected {
        assert_eq!(labels(script, id), (has_own, set.to_vec()), "at {id}");
    }
}

#[test]
fn figure_3d_each_relay_holds_the_labels_of_those_before_it() {
    let script = two_paths(Protocol::Slr);
    assert_labels(&script, &[(A, true, &[]), (B, true, &[A]), (C, true, &[A, B])]);
    assert_labels(&script, &[(X, true, &[A]), (Y, true, &[A, X]), (Z, true, &[A, X, Y])]);

    for other in [B, C, X, Y, Z] {
        assert!(is_viable(two_paths(Protocol::Slr), A, other), "{other}");
    }
    for (other, expected) in [(A, false), (X, false), (Z, true), (C, false)] {
        assert_eq!(is_viable(two_paths(Protocol::Slr), Y, other), expected, "{other}");
    }
}

#[test]
fn figure_3e_a_source_keeps_its_label_and_with_it_its_old_successors() {
    for protocol in [Protocol::Slr, Protocol::Lsr] {
        assert_eq!(three_paths(protocol).label(A, D), two_paths(protocol).label(A, D));
        for other in [B, C, X, Y, Z, P, Q, R] {
            assert!(is_viable(three_paths(protocol), A, other), "{protocol}, {other}");
        }
    }
}

#[test]
fn a_source_that_relays_a_reply_loses_its_old_successors() {
    for protocol in [Protocol::Slr, Protocol::Lsr] {
        let mut script = two_paths(protocol);
        script.discover(&[P, A, Q, D]);
        assert!(!is_viable(script, A, C), "{protocol}");
    }
}

#[test]
fn figure_4_slr_adds_labels_at_each_repair() {
    let mut script = Script::of(Protocol::Slr);
    script.discover(&[A, B, C, D]);
    assert_labels(&script, &[(A, true, &[]), (B, true, &[A]), (C, true, &[A, B])]);

    script.lose_route(C, D);
    script.discover(&[C, E, A, F, D]);
    assert_labels(&script, &[(E, true, &[C]), (A, true, &[C, E]), (F, true, &[A, C, E])]);

    script.lose_route(B, D);
    script.discover(&[B, A, F, D]);
    assert_labels(&script, &[(B, true, &[A]), (A, true, &[B, C, E]), (F, true, &[A, B, C, E])]);
}

#[test]
fn figure_5_lsr_keeps_only_the_latest_sources_label() {
    let mut script = Script::of(Protocol::Lsr);
    script.discover(&[A, B, C, D]);
    assert_labels(&script, &[(A, true, &[]), (B, false, &[A]), (C, false, &[A])]);

    script.lose_route(C, D);
    script.discover(&[C, E, A, F, D]);
    assert_labels(&script, &[(E, false, &[C]), (A, false, &[C]), (F, false, &[C])]);
    assert!(labels(&script, C).0);

    script.lose_route(B, D);
    script.discover(&[B, A, F, D]);
    assert_labels(&script, &[(E, false, &[C]), (A, false, &[B]), (F, false, &[B])]);
    assert!(labels(&script, B).0);
}

#[test]
fn in_slr_a_node_three_hops_away_answers_and_no_label_changes() {
    let mut script = three_paths(Protocol::Slr);
    let before = [A, P, Q, R].map(|id| script.label(id, D));
    expire_routes(&mut script, R);

    let asked = script.ask(A, D);
    let relayed = script.carry(&asked, &[P, Q]);
    let Wanted::Labels(common) = request(&relayed).wanted else { panic!("the set was emptied") };
    let owners = [A, P, Q].map(|id| script.mesh.node(id).boot_id());
    assert_eq!(Vec::from_iter(common.iter().map(|label| label.node)), owners);

    let answer = script.carry(&relayed, &[R, Q, P]);
    assert!(!reply(&answer).is_from_destination);
    script.pass(&answer, A);
    assert_eq!([A, P, Q].map(|id| script.mesh.successors(id, D)), [[P], [Q], [R]]);
    assert_eq!([A, P, Q, R].map(|id| script.label(id, D)), before);
}

#[test]
fn in_lsr_only_the_destination_answers_beyond_the_first_hop() {
    let mut script = three_paths(Protocol::Lsr);
    expire_routes(&mut script, R);
    let asked = script.ask(A, D);
    assert!(is_request(&script.carry(&asked, &[P, Q, R])));
}

#[test]
fn once_a_relay_without_labels_has_passed_a_request_on_only_the_destination_answers() {
    for protocol in [Protocol::Slr, Protocol::Lsr, Protocol::LsrD] {
        let mut script = Script::of(protocol);
        script.discover(&[A, B, C, D]);
        script.lose_route(A, D);
        let mut frame = script.ask(A, D);
        assert_ne!(request(&frame).wanted, Wanted::DestinationOnly);

        for id in [X, B, C] {
            frame = script.carry(&frame, &[id]);
            assert_eq!(request(&frame).wanted, Wanted::DestinationOnly, "from {id}");
        }
        let answer = script.carry(&frame, &[D, C, B, X]);
        script.pass(&answer, A);
        assert_eq!(script.mesh.successors(A, D), [X]);
    }
}
