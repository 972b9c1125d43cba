//! The source-sequenced paper's examples, and the traps in its rules. D is always the destination.

mod distances;
mod label_sets;
mod local_repair;
mod non_caching;
mod windows;

use hopwise_sim::Sent;
use hopwise_stack::wire::sequenced::{Reply, Request, Wanted};

use super::frames::message;
use super::script::{Script, is_reply, is_request};
use super::*;

const FAMILY: [Protocol; 5] =
    [Protocol::Dslr, Protocol::Slr, Protocol::Lsr, Protocol::LsrD, Protocol::LsrDLr];

const X: NodeId = NodeId(4);
const Y: NodeId = NodeId(5);
const Z: NodeId = NodeId(6);
const P: NodeId = NodeId(7);
const Q: NodeId = NodeId(8);
const R: NodeId = NodeId(9);

#[track_caller]
fn request(frame: &Sent) -> Request {
    Request::parse(message(frame, MessageKind::Request).expect("it is a request").value).unwrap()
}

#[track_caller]
fn reply(frame: &Sent) -> Reply {
    Reply::parse(message(frame, MessageKind::Reply).expect("it is a reply").value).unwrap()
}

/// Figure 3(d): one request of A's is answered along B–C, and then along X–Y–Z.
fn two_paths(protocol: Protocol) -> Script {
    let mut script = Script::new(running(protocol, Setup::default()), 10);
    let request = script.ask(A, D);
    script.there_and_back(&request, &[B, C, D]);
    script.there_and_back(&request, &[X, Y, Z, D]);
    script
}

/// Figure 3(e): a later one is answered along P–Q–R.
fn three_paths(protocol: Protocol) -> Script {
    let mut script = two_paths(protocol);
    script.lose_route(A, D);
    script.discover(&[A, P, Q, R, D]);
    script
}

/// Lets every route expire but that of `keeper`.
fn expire_routes(script: &mut Script, keeper: NodeId) {
    for _ in 0..12 {
        script.mesh.send(keeper, D, 1);
        script.mesh.run_for(seconds(1));
    }
    let has_route = |&id: &NodeId| !script.mesh.successors(id, D).is_empty();
    assert_eq!(Vec::from_iter(script.mesh.ids().filter(has_route)), [keeper]);
}

/// Whether a node that has lost its route gets, and takes, an answer from `other`.
fn is_viable(mut script: Script, asker: NodeId, other: NodeId) -> bool {
    script.lose_route(asker, D);
    let request = script.ask(asker, D);
    let answer = script.carry(&request, &[other]);
    script.pass(&answer, asker);
    assert_eq!(is_reply(&answer), script.mesh.successors(asker, D) == [other]);
    is_reply(&answer)
}
