use hopwise_sim::Path;
use hopwise_stack::{DropReason, NeighbourState};

use super::*;

#[test]
fn a_search_has_five_rings_and_then_a_three_second_hold_down() {
    let mut mesh = paper().line(2);
    for _ in 0..130 {
        mesh.send(A, NodeId(99), 1);
        mesh.run_for(ms(100));
    }
    let requests = requests(&mesh, A);
    assert!(requests.iter().map(|request| request.1).take(6).eq([2, 6, 30, 30, 30, 2]));
    let failed = mesh.events(A).iter().find(|event| event.kind.name() == "search_failed").unwrap();
    assert_eq!(requests[5].0, failed.at.as_micros() / 1000 + 3000);
}

#[test]
fn the_queue_holds_fifty_packets() {
    let mut mesh = paper().line(2);
    mesh.send(A, B, 80);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(B), &mesh.sent(A)[..50]);
    assert_eq!(mesh.dropped(A, DropReason::QueueFull), 30);
}

#[test]
fn packets_are_sprayed_over_the_shortest_paths_only() {
    let mut mesh = paper().mesh(&[(A, B), (A, C), (B, D), (C, D), (A, E), (E, F), (F, D)]);
    mesh.stream(A, D, 1000);
    let forwarded = |id| mesh.node(id).counters().packets_forwarded;
    assert!((450..550).contains(&forwarded(B)), "B forwarded {}", forwarded(B));
    assert_eq!(forwarded(B) + forwarded(C), 1000);
}

#[test]
fn spraying_is_weighted_by_link_quality() {
    let mut mesh = on_radio(paper()).diamond();
    mesh.stream(A, D, 100);
    // One packet in sixteen is lost after all retries, which stays above the threshold.
    mesh.connect(A, B, Path { unicast_loss: 0.43, ..Path::default() });
    mesh.stream(A, D, 20_000);
    let [poor, clean] = [B, C].map(|id| mesh.neighbour(A, id).unwrap());
    assert!((0.91..0.96).contains(&poor.quality), "{}", poor.quality);
    let share = (poor.acknowledged + poor.failed) as f32 / clean.acknowledged as f32;
    assert!((0.9..0.97).contains(&share), "{share}");
}

#[test]
fn a_link_below_the_threshold_is_dropped_and_its_packet_leaves_another_way() {
    for setup in [paper(), on_radio(paper())] {
        let mut mesh = setup.diamond();
        mesh.stream(A, D, 10);
        mesh.cut(A, B);
        for _ in 0..30 {
            mesh.send(A, D, 1);
            mesh.run_for(ms(250));
        }
        mesh.run_until_idle();
        assert_eq!(mesh.neighbour(A, B).unwrap().state, NeighbourState::Dead);
        assert_each_arrived_once(&mesh, A, D);
    }
}

#[test]
fn a_relay_without_a_route_drops_and_sends_an_error() {
    let mut mesh = on_radio(paper()).line(3);
    mesh.stream(A, C, 10);
    mesh.cut(B, C);
    mesh.stream(A, C, 1);
    mesh.run_for(ms(100));
    assert_eq!(mesh.dropped(B, DropReason::NoRoute), 1);
    assert_eq!(requests(&mesh, B), []);
    assert_eq!(mesh.successors(A, C), []);
}
