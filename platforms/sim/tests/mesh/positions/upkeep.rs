//! What a source does as the predicted end of its route comes near.

use super::*;

#[test]
fn a_source_leaves_a_route_at_its_end_and_loses_nothing() {
    for protocol in [Protocol::Uiop, Protocol::Path] {
        let mut mesh = diamond_using_b(running(protocol, paper()), leaving_in(20.0));
        flow(&mut mesh, 18);
        assert_eq!(mesh.next_hop(A, D), B);
        flow(&mut mesh, 1);
        mesh.kill(B);
        flow(&mut mesh, 2);

        assert_eq!(mesh.next_hop(A, D), C);
        assert_each_arrived_once(&mesh, A, D);
    }
}

#[test]
fn pre_moves_a_flow_five_seconds_early_and_no_packet_waits() {
    for setup in [paper(), Setup::default()] {
        let mut mesh = diamond_using_b(running(Protocol::Pre, setup), leaving_in(20.0));
        flow(&mut mesh, 13);
        assert_eq!(mesh.next_hop(A, D), B);
        flow(&mut mesh, 2);
        assert_eq!(mesh.next_hop(A, D), C);
        mesh.kill(B);
        flow(&mut mesh, 10);

        assert_each_arrived_once(&mesh, A, D);
        let counters = mesh.node(A).counters();
        assert_eq!(
            (counters.searches, counters.preemptions, counters.preemptions_failed),
            (1, 1, 0)
        );
    }
}

#[test]
fn a_replacement_may_be_much_longer_than_the_route_that_ends() {
    let setup = running(Protocol::Pre, on_radio(paper()));
    let mut mesh = setup.mesh(&[(A, B), (B, D), (C, E)]);
    for id in [A, B, C, E] {
        steer(&mut mesh, id, Course::fixed(point(if id == E { 250.0 } else { 0.0 }, 0.0)));
    }
    steer(&mut mesh, D, Course::steady(point(150.0, 0.0), [5.0, 0.0, 0.0]));
    flow(&mut mesh, 1);
    [(B, C), (E, D)].into_iter().for_each(|(a, b)| mesh.connect(a, b, Path::default()));
    flow(&mut mesh, 16);
    assert_eq!(mesh.path(A, D), [A, B, C, E, D]);
}

#[test]
fn a_lone_packet_within_the_warning_is_enough() {
    let mut mesh = diamond_using_b(running(Protocol::Pre, paper()), leaving_in(20.0));
    mesh.run_for(seconds(17));
    mesh.send(A, D, 1);
    mesh.run_for(ms(200));
    assert_eq!(mesh.successors(A, D), [C]);
}

#[test]
fn a_preemption_that_finds_nothing_is_counted_and_not_repeated_without_end() {
    for (setup, tries) in [(paper(), 1), (Setup::default(), 2)] {
        let mut mesh = diamond_using_b(running(Protocol::Pre, setup), leaving_in(20.0));
        mesh.kill(C);
        let before = requests(&mesh, A).len();
        flow(&mut mesh, 18);
        assert_eq!(requests(&mesh, A).len() - before, tries);
        flow(&mut mesh, 2);
        let counters = mesh.node(A).counters();
        assert_eq!((counters.preemptions, counters.preemptions_failed), (1, 1));
    }
}

#[test]
fn a_probe_corrects_a_prediction_without_a_flood() {
    let probing = [Setup::default(), with(&[Switch::LifetimeProbes], paper())];
    for setup in probing.map(|setup| running(Protocol::Uiop, setup)) {
        let mut mesh = diamond_using_b(setup, leaving_in(20.0));
        let floods = requests(&mesh, A).len();
        steer(&mut mesh, B, leaving_in(99.0));
        flow(&mut mesh, 30);

        assert_eq!(mesh.node(A).counters().lifetime_probes, 1);
        assert_eq!([predicted_end(&mesh, A, D), predicted_end(&mesh, D, A)], [Some(100); 2]);
        assert_eq!((requests(&mesh, A).len(), mesh.next_hop(A, D)), (floods, B));
    }
}

#[test]
fn a_route_that_nobody_uses_ends_in_silence() {
    for setup in aided_setups() {
        let mut mesh = diamond_using_b(setup, leaving_in(20.0));
        let frames = mesh.frames().len();
        mesh.run_for(seconds(700));
        assert_eq!(mesh.frames().len(), frames);
        assert!(mesh.node(A).routes(mesh.now()).is_empty());
    }
}

#[test]
fn word_that_keeps_confirming_an_end_does_not_put_off_leaving() {
    for protocol in AIDED {
        let setup = with(&[Switch::Hellos], running(protocol, on_radio(paper())));
        let mut mesh = setup.mesh(&[(A, D), (A, C), (C, D)]);
        steer(&mut mesh, A, Course::fixed(point(0.0, 0.0)));
        steer(&mut mesh, C, Course::fixed(point(200.0, 0.0)));
        steer(&mut mesh, D, Course::steady(point(150.0, 0.0), [100.0 / 19.7, 0.0, 0.0]));
        flow(&mut mesh, 19);
        for _ in 0..7 {
            mesh.send(A, D, 1);
            mesh.run_for(ms(100));
        }
        mesh.cut(A, D);
        flow(&mut mesh, 2);
        assert_each_arrived_once(&mesh, A, D);
    }
}
