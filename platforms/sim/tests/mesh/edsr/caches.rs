//! Section 4: answers from caches. A relay that is handed only one colour takes that one.

use hopwise_sim::Sent;
use hopwise_stack::wire::dsr::{CachedAnswers, Colour, Request};

use super::super::frames::message;
use super::super::script::{Script, is_reply, is_request};
use super::*;

const S: NodeId = NodeId(4);
const U: NodeId = NodeId(5);
const V: NodeId = NodeId(6);
const W: NodeId = NodeId(7);
const X: NodeId = NodeId(8);

fn script(switches: &[Switch]) -> Script {
    Script::new(with(switches, edsr(Setup::default())), 9)
}

fn request(frame: &Sent) -> Option<Request> {
    Some(Request::parse(message(frame, MessageKind::Request)?.value).unwrap())
}

/// The black and the white request of a node's latest flood.
fn latest_flood(script: &mut Script, id: NodeId) -> [Sent; 2] {
    script.mesh.run_for(ms(50));
    [Colour::Black, Colour::White].map(|colour| {
        let is_wanted = |it: &&Sent| request(it).is_some_and(|it| it.colour == Some(colour));
        script.mesh.frames().iter().filter(|it| it.from == id).rfind(is_wanted).unwrap().clone()
    })
}

fn ask(script: &mut Script, from: NodeId, to: NodeId) -> [Sent; 2] {
    script.ask(from, to);
    latest_flood(script, from)
}

/// A finds the white route A–V–W–D. 100 s later, B finds the black route B–U–W–D.
fn figure_4(switches: &[Switch]) -> Script {
    let mut script = script(switches);
    let [_, white] = ask(&mut script, A, D);
    script.there_and_back(&white, &[V, W, D]);
    script.mesh.run_for(seconds(100));
    let [black, _] = ask(&mut script, B, D);
    script.there_and_back(&black, &[U, W, D]);

    assert_eq!(routes(&script.mesh, V, D), [route("white", &[W, D])]);
    assert_eq!(routes(&script.mesh, W, D), [route("black", &[D]), route("white", &[D])]);
    script
}

/// Whether U answers a black request from S, and whether V answers a white one.
fn cached_answers(script: &mut Script) -> [bool; 2] {
    let [black, white] = ask(script, S, D);
    [(black, U), (white, V)].map(|(request, id)| is_reply(&script.carry(&request, &[id])))
}

#[test]
fn figure_4_the_later_route_is_dirty_before_the_shared_node_and_answers_nobody() {
    let mut script = figure_4(&[]);
    assert_eq!(routes(&script.mesh, U, D), [route("black,dirty", &[W, D])]);
    assert_eq!(routes(&script.mesh, B, D), [route("black,dirty", &[U, W, D])]);
    assert_eq!(cached_answers(&mut script), [false, true]);
}

#[test]
fn figure_4_a_dirty_bit_lasts_as_long_as_the_route_of_the_other_colour() {
    let mut script = figure_4(&[]);
    while routes(&script.mesh, W, D).len() == 2 {
        assert_eq!(routes(&script.mesh, U, D), [route("black,dirty", &[W, D])]);
        script.mesh.run_for(seconds(1));
    }
    script.mesh.run_for(seconds(1));
    assert_eq!(routes(&script.mesh, U, D), [route("black", &[W, D])]);
    assert_eq!(cached_answers(&mut script), [true, false]);
}

#[test]
fn figure_4_without_dirty_bits_only_the_source_keeps_the_later_route() {
    let mut script = figure_4(&[Switch::NoDirtyBits]);
    assert_eq!(routes(&script.mesh, U, D), []);
    assert_eq!(script.mesh.successors(B, D), [U]);
    assert_eq!(cached_answers(&mut script), [false, true]);
}

#[test]
fn clean_prefixes_that_overlap_make_the_source_ask_again_without_cached_answers() {
    let mut script = script(&[]);
    let [_, white] = ask(&mut script, A, C);
    script.there_and_back(&white, &[V, W, X, C]);
    let [black, _] = ask(&mut script, B, D);
    script.there_and_back(&black, &[U, W, X, D]);
    assert_eq!(routes(&script.mesh, V, X), [route("white", &[W, X])]);
    assert_eq!(routes(&script.mesh, U, X), [route("black", &[W, X])]);

    let [black, white] = ask(&mut script, S, X);
    script.there_and_back(&white, &[V]);
    script.there_and_back(&black, &[U]);
    assert_eq!(routes(&script.mesh, S, X), [route("white", &[V, W, X])]);

    let [black, white] = latest_flood(&mut script, S);
    assert_eq!(request(&black).unwrap().cached_answers, CachedAnswers::None);
    script.there_and_back(&black, &[U, W, X]);
    script.there_and_back(&white, &[V, A, X]);
    let disjoint = [route("black,dirty", &[U, W, X]), route("white", &[V, A, X])];
    assert_eq!(routes(&script.mesh, S, X), disjoint);
    script.mesh.run_until_asleep();
    assert_eq!(requests(&script.mesh, S).len(), 2);
}

#[test]
fn a_search_that_keeps_failing_takes_a_cached_route_of_any_colour() {
    let mut script = script(&[]);
    let [_, white] = ask(&mut script, A, D);
    script.there_and_back(&white, &[V, W, D]);

    let [mut black, _] = ask(&mut script, S, D);
    assert_eq!(request(&black).unwrap().cached_answers, CachedAnswers::Matching);
    while request(&black).unwrap().cached_answers == CachedAnswers::Matching {
        assert!(is_request(&script.carry(&black, &[V])));
        [black, _] = ask(&mut script, S, D);
    }
    script.there_and_back(&black, &[V]);
    assert_eq!(script.mesh.successors(S, D), [V]);
}
