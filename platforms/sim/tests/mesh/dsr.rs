//! DSR: discovery, the route cache and route maintenance.

use hopwise_sim::Path;
use hopwise_stack::wire::dsr::{Request, RouteError, SourceRoute};
use hopwise_stack::wire::{Body, Frame};

use super::frames::sent;
use super::*;

fn dsr(switches: &[Switch]) -> Setup {
    with(switches, running(Protocol::Dsr, on_radio(paper())))
}

pub(crate) fn nodes(names: &[std::net::IpAddr]) -> Vec<NodeId> {
    names.iter().map(|&name| NodeId::with_ipv4(name).unwrap()).collect()
}

/// The routes that a node has cached, each from its next hop on.
fn cached(mesh: &Mesh, from: NodeId, to: NodeId) -> Vec<Vec<NodeId>> {
    let report = mesh.node(from).route(mesh.now(), to.ipv4());
    report.iter().flat_map(|it| &it.successors).map(|it| nodes(&it.path)).collect()
}

/// How often the latest packet had been salvaged, and the route that it carried on its last hop.
fn last_source_route(mesh: &Mesh) -> (u8, Vec<NodeId>) {
    let mut bodies = mesh.frames().iter().rev().map(|it| Frame::parse(&it.payload).unwrap().body);
    let data = bodies.find_map(|body| if let Body::Data(data) = body { Some(data) } else { None });
    let SourceRoute { salvages, route } = SourceRoute::parse(data.unwrap().route).unwrap();
    (salvages, nodes(&route))
}

#[track_caller]
pub(crate) fn deliver(mesh: &mut Mesh, from: NodeId, to: NodeId) {
    mesh.send(from, to, 1);
    mesh.run_for(seconds(1));
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(to).last(), mesh.sent(from).last());
}

#[test]
fn figure_1_a_request_records_its_way_and_each_node_caches_the_rest_of_the_reply() {
    let mut mesh = dsr(&[]).line(4);
    deliver(&mut mesh, A, D);
    let recorded = [A, B, C].map(|id| {
        let (_, request) = *sent(&mesh, 0, id, MessageKind::Request).last().unwrap();
        nodes(&Request::parse(request.value).unwrap().route)
    });
    assert_eq!(recorded, [vec![A], vec![A, B], vec![A, B, C]]);
    assert_eq!(
        [A, B, C].map(|id| cached(&mesh, id, D)),
        [[vec![B, C, D]], [vec![C, D]], [vec![D]]]
    );
    assert_eq!(last_source_route(&mesh), (0, vec![A, B, C, D]));
}

#[test]
fn one_discovery_serves_the_relays_and_the_way_back_too() {
    let mut mesh = dsr(&[]).line(4);
    deliver(&mut mesh, A, D);
    for (from, to) in [(A, B), (A, C), (B, D), (D, A)] {
        deliver(&mut mesh, from, to);
    }
    assert_eq!(mesh.total(|counters| counters.searches), 1);
}

#[test]
fn a_relay_answers_from_its_cache_unless_the_source_forbids_it() {
    for (switches, answers_of_d) in [(&[][..], 1), (&[Switch::NoCachedAnswers], 2)] {
        let mut mesh = dsr(switches).line(5);
        mesh.cut(D, E);
        deliver(&mut mesh, A, D);
        mesh.connect(E, B, Path::default());
        deliver(&mut mesh, E, D);
        assert_eq!(last_source_route(&mesh), (0, vec![E, B, C, D]));
        assert_eq!(messages(&mesh, D, MessageKind::Reply), answers_of_d);
    }
}

#[test]
fn a_node_that_overhears_a_shorter_answer_keeps_its_own() {
    for (switches, answers_of_a) in [(&[][..], 0), (&[Switch::NoOverhearing], 1)] {
        let mut mesh = dsr(switches).line(6);
        mesh.cut(E, F);
        deliver(&mut mesh, A, E);
        [(F, A), (F, D), (A, D)].into_iter().for_each(|(a, b)| mesh.connect(a, b, Path::default()));
        deliver(&mut mesh, F, E);
        assert_eq!(last_source_route(&mesh), (0, vec![F, D, E]));
        assert_eq!(messages(&mesh, A, MessageKind::Reply), answers_of_a);
    }
}

#[test]
fn a_cached_route_that_leads_back_through_the_source_is_not_offered() {
    let mut mesh = dsr(&[]).line(4);
    deliver(&mut mesh, A, D);
    mesh.restart(B);
    deliver(&mut mesh, B, D);
    assert_eq!(cached(&mesh, B, D), [[C, D]]);
    assert_eq!(messages(&mesh, A, MessageKind::Reply), 0);
}

#[test]
fn a_relay_salvages_a_packet_from_its_cache_and_still_tells_the_source() {
    let mut mesh = dsr(&[]).mesh(&[(A, B), (B, C), (C, D), (B, E), (E, D)]);
    deliver(&mut mesh, A, D);
    let used = mesh.next_hop(B, D);
    let spare = if used == C { E } else { C };
    mesh.cut(B, used);

    deliver(&mut mesh, A, D);
    assert_eq!(last_source_route(&mesh), (1, vec![B, spare, D]));
    assert_eq!(cached(&mesh, A, D), [[B, spare, D]]);
    deliver(&mut mesh, A, D);
    assert_eq!(last_source_route(&mesh), (0, vec![A, B, spare, D]));
    assert_eq!(mesh.total(|counters| counters.searches), 1);
}

#[test]
fn a_route_error_retraces_the_packets_way_and_removes_only_routes_over_that_link() {
    let mut mesh = dsr(&[]).line(5);
    deliver(&mut mesh, A, E);
    mesh.cut(C, D);
    mesh.send(A, E, 1);
    mesh.run_until_idle();

    for (id, previous) in [(C, B), (B, A)] {
        let [(to, error)] = sent(&mesh, 0, id, MessageKind::Error)[..] else {
            panic!("{id} sends one error");
        };
        let RouteError { unreachable, route } = RouteError::parse(error.value).unwrap();
        assert_eq!((to, unreachable, nodes(&route)), (Some(previous), D.ipv4(), vec![A, B, C]));
    }
    for id in [A, B] {
        assert_eq!([C, D, E].map(|to| cached(&mesh, id, to).len()), [1, 0, 0], "at {id}");
    }
}

#[test]
fn the_next_request_names_the_broken_link_so_that_no_cache_offers_it_again() {
    let mut mesh = dsr(&[]).mesh(&[(A, B), (B, C), (C, D), (E, B)]);
    deliver(&mut mesh, A, D);
    deliver(&mut mesh, E, D);
    mesh.cut(E, B);
    mesh.cut(C, D);
    mesh.send(A, D, 1);
    mesh.run_until_idle();
    assert_eq!(cached(&mesh, E, D), [[B, C, D]]);

    mesh.connect(A, E, Path::default());
    mesh.send(A, D, 1);
    mesh.run_for(seconds(1));
    assert_eq!([A, E].map(|id| cached(&mesh, id, D).len()), [0, 0]);
    assert_eq!(messages(&mesh, E, MessageKind::Reply), 0);
}

#[test]
fn a_packet_that_may_be_salvaged_no_more_is_dropped_and_holds_up_no_other() {
    for (salvages, delivered) in [(14, 2), (15, 1)] {
        let mut mesh = running(Protocol::Dsr, Setup::default()).line(3);
        deliver(&mut mesh, A, C);
        mesh.cut(A, B);
        mesh.send(A, C, 1);
        mesh.run_for(ms(1));
        // The route A, B, C comes to end at a node that B does not know.
        let mut frame = mesh.frames().last().unwrap().clone();
        let route = [0, 4, 10, 42, 0, 1, 1, 2, 1, 3];
        let start = frame.payload.windows(route.len()).position(|it| it == route).unwrap();
        (frame.payload[start], frame.payload[start + route.len() - 1]) = (salvages, 99);
        mesh.connect(A, B, Path::default());
        mesh.inject(B, &frame);
        mesh.run_for(ms(1));
        assert_eq!((mesh.delivered(C).len(), requests(&mesh, B).len()), (delivered, 0));
        deliver(&mut mesh, A, C);
    }
}
