use std::net::IpAddr;

use hopwise_sim::Path;
use hopwise_stack::{DropReason, TraceReport};

use super::*;

fn trace(mesh: &mut Mesh, target: IpAddr) -> TraceReport {
    let id = mesh.with_node(A, |node, now| node.start_trace(now, target)).unwrap();
    mesh.run_until_idle();
    let report = mesh.with_node(A, |node, _| node.poll_trace()).expect("it comes back");
    assert_eq!((report.id, report.target), (id, target));
    report
}

fn way(report: &TraceReport) -> (Vec<IpAddr>, bool) {
    (report.hops.iter().map(|hop| hop.address).collect(), report.reached)
}

fn names(ids: &[NodeId]) -> Vec<IpAddr> {
    ids.iter().map(|id| id.ipv4()).collect()
}

#[test]
fn it_finds_its_own_route_and_no_host_sees_it() {
    for setup in all_setups() {
        let mut mesh = setup.line(4);
        assert_eq!(way(&trace(&mut mesh, D.ipv6())), (names(&[B, C, D]), true));
        assert_eq!(way(&trace(&mut mesh, A.ipv4())), (vec![], true));
        assert!(mesh.ids().all(|id| mesh.other_packets(id).is_empty()));
    }
}

#[test]
fn each_hop_has_the_quality_that_its_sender_measures() {
    let mut mesh = Mesh::line(3);
    mesh.connect(B, C, Path { unicast_loss: 0.2, ..Path::default() });
    mesh.stream(A, C, 200);
    mesh.run_until_idle();
    let measured = mesh.neighbour(B, C).unwrap().quality;

    let [clean, lossy] = &trace(&mut mesh, C.ipv4()).hops[..] else { panic!("expected two hops") };
    assert_eq!((clean.quality, clean.cost), (1.0, 1.0));
    assert!(clean.round_trip.is_some());
    assert!(measured < 0.95 && (lossy.quality - measured).abs() < 0.01, "{lossy:?}");
}

#[test]
fn a_hop_that_fails_is_replaced() {
    let mut mesh = Mesh::diamond();
    mesh.stream(A, D, 10);
    let (gone, other) = if mesh.next_hop(A, D) == B { (B, C) } else { (C, B) };
    mesh.kill(gone);
    assert_eq!(way(&trace(&mut mesh, D.ipv4())), (names(&[other, D]), true));
}

#[test]
fn it_shows_where_the_way_ends() {
    for setup in [Setup::default(), paper()] {
        let mut mesh = setup.line(4);
        assert_eq!(way(&trace(&mut mesh, NodeId(99).ipv4())), (vec![], false));
        mesh.stream(A, D, 100);
        mesh.run_until_idle();
        mesh.kill(D);
        assert_eq!(way(&trace(&mut mesh, D.ipv4())), (names(&[B, C]), false));
    }
}

#[test]
fn an_outside_address_is_traced_to_its_exit() {
    let mut mesh = Mesh::line(3);
    let server = "198.51.100.7".parse().unwrap();
    assert_eq!(way(&trace(&mut mesh, server)), (vec![], false));
    mesh.with_node(C, |node, now| node.set_announced(now, &["0.0.0.0/0".parse().unwrap()]))
        .unwrap();
    assert_eq!(way(&trace(&mut mesh, server)), (names(&[B, C]), true));

    let everyone = "224.0.0.1".parse().unwrap();
    let refusal = mesh.with_node(A, |node, now| node.start_trace(now, everyone));
    assert_eq!(refusal, Err(DropReason::NotUnicast));
}
