//! A route must never outlast its successor's hold on the feasible distance.

use hopwise_sim::Path;
use hopwise_stack::Instant;

use super::*;

const ROUTE_TIMEOUT: Duration = seconds(10);

fn expires(mesh: &Mesh) -> Instant {
    mesh.node(A).route(mesh.now(), D.ipv4()).unwrap().successors[0].expires
}

#[test]
fn a_route_is_timed_from_its_request() {
    let mut script = Script::of(Protocol::Dir);
    let request = script.ask(A, D);
    let relayed = script.carry(&request, &[B]);
    let reply = script.carry(&relayed, &[D]);
    script.mesh.run_for(seconds(3));
    script.carry(&reply, &[B]);

    let route = script.mesh.node(B).route(script.mesh.now(), D.ipv4()).unwrap();
    assert!(route.successors[0].expires <= relayed.at + ROUTE_TIMEOUT);
}

#[test]
fn a_reply_that_comes_after_that_time_or_after_a_restart_is_discarded() {
    let mishaps: [fn(&mut Mesh); 2] = [|mesh| mesh.run_for(ROUTE_TIMEOUT), |mesh| mesh.restart(B)];
    for mishap in mishaps {
        let mut script = Script::of(Protocol::Dir);
        let request = script.ask(A, D);
        let reply = script.carry(&request, &[B, D]);
        mishap(&mut script.mesh);
        assert_eq!(script.pass(&reply, B), None);
        assert_eq!(script.mesh.successors(B, D), []);
    }
}

#[test]
fn only_an_acknowledgement_renews_a_route_and_from_when_the_packet_left() {
    for setup in [Setup::default(), on_radio(Setup::default())] {
        let mut mesh = dir(setup).line(4);
        mesh.connect(A, B, Path { delay: ms(2), ..Path::default() });
        mesh.stream(A, D, 100);
        mesh.run_for(seconds(3));

        let (before, left) = (expires(&mesh), mesh.now());
        mesh.send(A, D, 1);
        mesh.run_for(Duration::ZERO);
        assert_eq!(expires(&mesh), before);
        mesh.run_for(seconds(1));
        assert_eq!(expires(&mesh), left + ROUTE_TIMEOUT);

        mesh.cut(A, B);
        mesh.send(A, D, 1);
        mesh.run_for(ms(500));
        assert_eq!(expires(&mesh), left + ROUTE_TIMEOUT);
    }
}
