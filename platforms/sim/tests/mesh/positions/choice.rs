//! Which routes UIOP, PATH and PRE find and keep.

use super::*;

#[test]
fn a_request_passes_over_a_relay_that_will_soon_be_gone() {
    for setup in aided_setups() {
        for (life_s, relay) in [(10.0, C), (20.0, B)] {
            let mut mesh = diamond(setup.clone(), leaving_in(life_s));
            mesh.send(A, D, 1);
            mesh.run_for(seconds(1));
            // Later, C would overhear a way round.
            let first = mesh.events(D).iter().find_map(|event| match event.kind {
                EventKind::SuccessorAdded { neighbour, hops: 2, .. } => Some(neighbour.address),
                _ => None,
            });
            assert_eq!(first, Some(relay.link_address()));
            assert_each_arrived_once(&mesh, A, D);
        }
    }
}

#[test]
fn a_route_lasts_as_long_as_its_first_link_to_break() {
    for setup in aided_setups() {
        let mut mesh = on_radio(setup).line(4);
        for (id, speed) in [(A, -1.0), (B, 0.0), (C, 0.0), (D, 2.0)] {
            let start = point(200.0 * f64::from(id.0), 0.0);
            steer(&mut mesh, id, Course::steady(start, [speed, 0.0, 0.0]));
        }
        flow(&mut mesh, 1);
        let ends = [(A, D), (D, A), (C, A), (C, B)].map(|(a, b)| predicted_end(&mesh, a, b));
        assert_eq!(ends.map(|end| end.unwrap().min(3000)), [25, 25, 50, 3000]);
    }
}

#[test]
fn only_a_plan_foresees_a_turn() {
    let stops = [(seconds(30), point(150.0, 100.0)), (seconds(50), point(150.0, 300.0))];
    for (protocol, end) in [(Protocol::Uiop, 3600), (Protocol::Path, 40), (Protocol::Pre, 40)] {
        let plan = Course::planned(point(150.0, 100.0), stops);
        let mesh = diamond_using_b(running(protocol, paper()), plan);
        assert_eq!(predicted_end(&mesh, A, D), Some(end));
    }
}

#[test]
fn an_overheard_reply_spares_a_later_search() {
    for (switches, searches) in [(&[][..], 0), (&[Switch::NoOverhearing], 1)] {
        let setup = with(switches, running(Protocol::Uiop, on_radio(paper())));
        let mut mesh = setup.mesh(&[(A, B), (B, D), (B, C)]);
        for id in mesh.ids() {
            steer(&mut mesh, id, Course::fixed(point(f64::from(id.0), 0.0)));
        }
        mesh.send(A, D, 1);
        // AODV would have forgotten an unused route by then.
        mesh.run_for(seconds(60));
        mesh.send(C, D, 1);
        mesh.run_for(seconds(1));
        assert_eq!(mesh.delivered(D).len(), 2);
        assert_eq!(mesh.node(C).counters().searches, searches);
    }
}

#[test]
fn a_relay_does_not_answer_with_a_route_that_is_about_to_end() {
    for (wait_s, relays) in [(1, false), (20, true)] {
        let mut mesh = running(Protocol::Uiop, on_radio(paper())).mesh(&[(B, D), (A, C)]);
        for id in [A, B, C] {
            steer(&mut mesh, id, Course::fixed(point(0.0, 0.0)));
        }
        steer(&mut mesh, D, Course::steady(point(100.0, 0.0), [5.0, 0.0, 0.0]));
        mesh.send(B, D, 1);
        mesh.run_for(seconds(wait_s));
        mesh.connect(A, B, Path::default());

        let before = messages(&mesh, B, MessageKind::Request);
        mesh.send(A, D, 1);
        mesh.run_for(seconds(3));
        assert_eq!(messages(&mesh, B, MessageKind::Request) > before, relays);
        assert_eq!(mesh.node(A).counters().min_life_fallbacks, u64::from(relays));
        assert_eq!(mesh.delivered(D).len(), 2);
    }
}

#[test]
fn distance_does_not_count_on_a_link_with_no_range() {
    let mut mesh = running(Protocol::Uiop, Setup::default()).line(2);
    for (id, x) in [(A, 0.0), (B, 9000.0)] {
        let course = Course::fixed(point(x, 0.0));
        mesh.with_node(id, |node, now| node.handle_position(now, course, seconds(10)));
    }
    mesh.send(A, B, 1);
    mesh.run_for(ms(100));
    assert_eq!(predicted_end(&mesh, A, B), Some(3600));
}
