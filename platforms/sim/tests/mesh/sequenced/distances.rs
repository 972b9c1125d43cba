//! LSR-D: section IV, with labels that the destination stamps.

use hopwise_stack::wire::sequenced::Offer;

use super::*;

/// The number of D's stamp in a node's label, and the distance.
fn label(script: &Script, id: NodeId) -> (u64, String) {
    let text = script.label(id, D);
    let stamped = text.strip_prefix(&format!("{}:", script.mesh.node(D).boot_id()));
    let (stamp, distance) = stamped.expect("D made the stamp").split_once('/').unwrap();
    (stamp.parse().unwrap(), distance.into())
}

#[test]
fn figure_6_each_reply_labels_its_path_with_distances_and_the_source_with_the_maximum() {
    let script = two_paths(Protocol::LsrD);
    let expected = [(1, "max"), (1, "2"), (1, "1"), (2, "3"), (2, "2"), (2, "1")];
    assert_eq!(
        [A, B, C, X, Y, Z].map(|id| label(&script, id)),
        expected.map(|(n, d)| (n, d.into()))
    );
    for other in [B, C, X, Y, Z] {
        assert!(is_viable(two_paths(Protocol::LsrD), A, other), "{other}");
    }
}

#[test]
fn figure_6_a_relay_may_use_nearer_nodes_and_those_of_a_later_reply() {
    let pairs = [(B, C, true), (B, Y, true), (B, Z, true), (B, A, false), (C, B, false)];
    for (asker, other, expected) in pairs.into_iter().chain([(Y, C, false)]) {
        assert_eq!(
            is_viable(two_paths(Protocol::LsrD), asker, other),
            expected,
            "{asker}, {other}"
        );
    }
}

#[test]
fn figure_6_an_expired_path_that_is_in_order_is_revived_with_its_labels() {
    let mut script = three_paths(Protocol::LsrD);
    let before = [A, P, Q, R].map(|id| label(&script, id));
    expire_routes(&mut script, R);
    let asked = script.ask(A, D);
    script.there_and_back(&asked, &[P, Q, R]);
    assert_eq!([A, P, Q].map(|id| script.mesh.successors(id, D)), [[P], [Q], [R]]);
    assert_eq!([A, P, Q, R].map(|id| label(&script, id)), before);
}

#[test]
fn figure_6_a_path_that_is_out_of_order_leaves_the_answer_to_the_destination() {
    let mut script = three_paths(Protocol::LsrD);
    expire_routes(&mut script, C);
    let asked = script.ask(A, D);
    let in_order = script.carry(&asked, &[P]);
    assert!(matches!(request(&in_order).wanted, Wanted::FresherThan(_)));
    assert_eq!(request(&script.carry(&in_order, &[B, C])).wanted, Wanted::DestinationOnly);
}

#[test]
fn a_delayed_request_does_not_move_a_label_back_and_let_the_source_answer_its_successor() {
    let mut script = Script::of(Protocol::LsrD);
    let [delayed, second] = [(); 2].map(|()| script.ask(A, D));
    script.there_and_back(&second, &[X, D]);
    script.carry(&delayed, &[X, D, X]);
    assert!(label(&script, X).0 > label(&script, A).0);
    assert_eq!(script.mesh.successors(A, D), [X]);
    assert!(!is_viable(script, X, A));
}

#[test]
fn an_equal_label_neither_answers_nor_lets_a_later_node_answer() {
    let mut script = Script::of(Protocol::LsrD);
    let first = script.ask(A, D);
    let answer = script.carry(&first, &[B, C, D, C, B]);
    let Offer::Distance(of_b) = reply(&answer).offer else { panic!("B offers no label") };
    script.pass(&answer, A);
    script.lose_route(A, D);

    // Each stamp labels one path, so no two nodes come by the same label on their own.
    let mut asked = script.ask(A, D);
    let equal = Request { wanted: Wanted::FresherThan(of_b), ..request(&asked) }.to_message();
    let start = asked.payload.len() - equal.len();
    asked.payload[start..].copy_from_slice(&equal);
    assert_eq!(request(&script.carry(&asked, &[B, C])).wanted, Wanted::DestinationOnly);
}
