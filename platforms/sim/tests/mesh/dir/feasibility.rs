//! Which replies a feasible distance admits, and when it may rise.

use hopwise_sim::Sent;

use super::*;

const INFINITE: Cost = Cost(u16::MAX);
const TWO_HOPS: Cost = Cost(32);

/// The paper's (d, fd).
fn distances(script: &Script, id: NodeId) -> (u8, u8) {
    let route = script.mesh.node(id).route(script.mesh.now(), D.ipv4()).unwrap();
    (route.successors[0].hops, script.label(id, D).parse().unwrap())
}

/// The paper's mfd.
fn min_feasible(frame: &Sent) -> Cost {
    let request = Request::parse(message(frame, MessageKind::Request).unwrap().value).unwrap();
    request.path.last().unwrap().max_feasible
}

#[test]
fn figure_1_a_repair_lengthens_the_distance_and_keeps_the_feasible_distance() {
    let mut script = Script::of(Protocol::Dir);
    script.discover(&[A, B, C, D]);
    assert_eq!([A, B, C].map(|id| distances(&script, id)), [(3, 3), (2, 2), (1, 1)]);

    script.lose_route(B, D);
    let request = script.ask(B, D);
    assert_eq!(min_feasible(&request), TWO_HOPS);
    assert!(is_request(&script.carry(&request, &[A])), "A is upstream, and must not answer");
    script.there_and_back(&request, &[E, F, D]);
    assert_eq!([F, E, B, A].map(|id| distances(&script, id)), [(1, 1), (2, 2), (3, 2), (3, 3)]);
    assert_eq!([A, B, E, F].map(|id| script.mesh.successors(id, D)), [[B], [E], [F], [D]]);
}

#[test]
fn only_a_node_that_is_nearer_than_the_feasible_distance_answers() {
    let mut script = Script::of(Protocol::Dir);
    script.discover(&[A, B, C, D]);
    script.discover(&[E, F, D]);
    script.lose_route(B, D);
    let request = script.ask(B, D);
    assert!(is_request(&script.carry(&request, &[E])));
    script.there_and_back(&request, &[F]);
    assert_eq!((script.mesh.successors(B, D), distances(&script, B)), (vec![F], (2, 2)));
}

#[test]
fn two_neighbours_of_the_destination_do_not_take_each_others_old_answers() {
    let mut script = Script::of(Protocol::Dir);
    let [of_a, of_b] = [A, B].map(|id| script.ask(id, D));
    script.there_and_back(&of_a, &[D]);
    script.there_and_back(&of_b, &[D]);
    let (for_a, for_b) = (script.carry(&of_a, &[B]), script.carry(&of_b, &[A]));
    assert!(is_reply(&for_a) && is_reply(&for_b));

    [A, B].into_iter().for_each(|id| script.lose_route(id, D));
    script.pass(&for_a, A);
    script.pass(&for_b, B);
    assert_eq!([A, B].map(|id| script.mesh.successors(id, D)), [[], []]);
}

#[test]
fn a_relay_takes_a_fresh_reply_that_is_longer_than_its_route_and_passes_it_on() {
    let mut script = Script::of(Protocol::Dir);
    script.discover(&[A, B, D]);
    script.discover(&[C, D]);
    script.lose_route(B, D);
    script.discover(&[B, C, E, D]);
    assert_eq!([B, C, E].map(|id| distances(&script, id)), [(3, 1), (2, 1), (1, 1)]);
}

#[test]
fn a_source_moves_only_to_a_shorter_route() {
    let mut script = Script::of(Protocol::Dir);
    let [first, second, third] = [(); 3].map(|()| script.ask(A, D));
    script.there_and_back(&first, &[B, C, D]);
    script.there_and_back(&second, &[E, D]);
    assert_eq!(script.mesh.successors(A, D), [E]);
    script.there_and_back(&third, &[C]);
    assert_eq!(script.mesh.successors(A, D), [E]);
}

#[test]
fn the_feasible_distance_is_held_until_every_predecessors_route_has_expired() {
    let mut script = Script::of(Protocol::Dir);
    script.discover(&[A, B, C, D]);
    script.lose_route(B, D);
    let predecessor = script.mesh.node(A).route(script.mesh.now(), D.ipv4()).unwrap();
    let expires = predecessor.successors[0].expires;
    assert_eq!(min_feasible(&script.ask(B, D)), TWO_HOPS);

    // A request that B relays shows its feasible distance at a moment of the test's choice.
    let [early, late] = [E, F].map(|id| script.ask(id, D));
    script.mesh.run_for(expires.since(script.mesh.now()));
    assert_eq!(min_feasible(&script.carry(&early, &[B])), TWO_HOPS);
    script.mesh.run_for(seconds(3));
    assert_eq!(min_feasible(&script.carry(&late, &[B])), INFINITE);
}

#[test]
fn a_node_without_predecessors_resets_it_at_once() {
    let mut script = Script::of(Protocol::Dir);
    script.discover(&[A, B, D]);
    script.lose_route(A, D);
    assert_eq!(min_feasible(&script.ask(A, D)), INFINITE);
}

#[test]
fn data_from_a_predecessor_prolongs_the_hold() {
    let mut mesh = dir(on_radio(paper())).line(4);
    for _ in 0..30 {
        mesh.send(A, D, 1);
        mesh.run_for(seconds(1));
    }
    mesh.cut(B, C);
    let since = mesh.frames().len();
    mesh.send(B, D, 1);
    mesh.run_for(ms(100));
    mesh.send(B, D, 1);
    mesh.run_for(seconds(1));
    let request = mesh.frames()[since..].iter().find(|it| it.from == B && is_request(it));
    assert_eq!(min_feasible(request.unwrap()), TWO_HOPS);
}
