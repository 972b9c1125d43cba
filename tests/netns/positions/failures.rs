//! However a position fails, routes are found as AODV finds them, and `status` says why.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, HostId, Mesh, Network, wait_for, wait_until};

use super::{Fifo, NO_FIX, feed_until, fix, position, source, wait_for_reason};

fn line() -> Network {
    Network::new(3, &[(A, B), (B, C)])
}

/// The relay has the sources, and both ends are fixed.
fn start<'a>(network: &'a Network, sources: &[&str]) -> Mesh<'a> {
    let mut mesh = Mesh::empty(network);
    let flags = sources.iter().flat_map(|source| ["--position", source]);
    mesh.start_node(B, &Vec::from_iter(flags.chain(["--protocol", "pre"])));
    for end in [A, C] {
        start_end(&mut mesh, end);
    }
    mesh
}

fn start_end(mesh: &mut Mesh, end: HostId) {
    mesh.start_node(end, &["--protocol", "pre", "--position", "fixed:0,0"]);
}

/// A starts anew, so it has to find its route while the relay has no position.
#[track_caller]
fn assert_plain_routing(network: &Network, mesh: &mut Mesh, state: &str, reason: &str) {
    assert_eq!(wait_for_reason(mesh, B, reason).state, state);
    assert!(mesh.node(B).ask(&["status"]).expect_success().contains("position   NONE"));
    mesh.terminate(A);
    start_end(mesh, A);

    ping(&network[A], C.ipv4()).assert_answered();

    assert!(mesh.node(A).successors(C.ipv4()).iter().all(|it| it.predicted_life_s.is_none()));
    assert_eq!(position(mesh, A).neighbours_without.len(), 1);
    assert_eq!(mesh.node(A).neighbour(B).unwrap().has_position, Some(false));
}

#[test]
fn a_neighbour_has_no_source() {
    let network = line();
    let mut mesh = start(&network, &[]);
    assert_plain_routing(&network, &mut mesh, "no_source", "give it --position");
    assert!(mesh.node(A).ask(&["status"]).expect_success().contains("unplaced   "));
    assert!(mesh.node(A).ask(&["neighbours"]).expect_success().contains("no-position"));
}

#[test]
fn a_neighbour_is_heard_beyond_the_range() {
    let network = line();
    let mesh = start(&network, &["fixed:0,0.005"]);
    wait_until("status names it", || {
        ping(&network[A], C.ipv4()).assert_answered();
        position(&mesh, A).neighbours_beyond_range.len() == 1
    });
}

#[test]
fn checksums_are_bad() {
    let network = line();
    let (fifo, nmea) = Fifo::create(&network[B]);
    let mut mesh = start(&network, &[&nmea]);
    fifo.send(fix(0, 10.0).replace(",N,", ",S,").repeat(3));

    wait_until("they are counted", || position(&mesh, B).bad_sentences == 3);
    assert_plain_routing(&network, &mut mesh, "waiting", "reported nothing yet");
    assert!(mesh.node(B).ask(&["status"]).expect_success().contains("bad sentences: 3"));
    feed_until(&mesh, B, "known", || fifo.send(fix(1, 10.0)));
}

#[test]
fn the_fix_is_lost_and_then_goes_stale() {
    let network = line();
    let (fifo, nmea) = Fifo::create(&network[B]);
    let mut mesh = start(&network, &[&nmea]);
    feed_until(&mesh, B, "known", || fifo.send(fix(0, 10.0)));

    let lost = feed_until(&mesh, B, "no_fix", || fifo.send(NO_FIX));
    assert_eq!((lost.reason.as_deref(), lost.latitude), (Some("the receiver has no fix"), None));
    ping(&network[A], C.ipv4()).assert_answered();
    assert_eq!(mesh.node(A).neighbour(B).unwrap().has_position, Some(false));

    feed_until(&mesh, B, "known", || fifo.send(fix(1, 10.0)));
    // A question would wake the node, which must notice by itself.
    mesh.wait_for_log(B, "reported nothing for 5s");
    assert_plain_routing(&network, &mut mesh, "stale", "reported nothing for 5s");
}

#[test]
fn gpsd_is_lost_and_returns() {
    const TPV: &str = r#"{"class":"TPV","mode":2,"lat":0,"lon":0.001}"#;
    let network = line();
    let mut mesh = start(&network, &["gpsd"]);

    for _ in 0..2 {
        let listener = network[B].enter(|| TcpListener::bind("127.0.0.1:2947")).unwrap();
        listener.set_nonblocking(true).unwrap();
        let (mut client, _) = wait_for("the node connects", || listener.accept().ok());
        let request = BufReader::new(&client).lines().next().unwrap().unwrap();
        assert!(request.starts_with("?WATCH="), "{request}");
        feed_until(&mesh, B, "known", || writeln!(client, "{TPV}").unwrap());

        drop((listener, client));
        assert_plain_routing(&network, &mut mesh, "disconnected", "gpsd at 127.0.0.1:2947");
    }
}

#[test]
fn the_node_leaves_its_plan() {
    let network = line();
    let plan = network[B].file("plan.csv");
    fs::write(&plan, "time,lat,lon\n0,0,0\n600,0,0.001\n").unwrap();
    let (fifo, nmea) = Fifo::create(&network[B]);
    let mut mesh = start(&network, &[&source("plan", &plan), &nmea]);
    assert_plain_routing(&network, &mut mesh, "waiting", "reported nothing yet");
    feed_until(&mesh, B, "known", || fifo.send(fix(0, 10.0)));

    let astray = feed_until(&mesh, B, "off_plan", || fifo.send(fix(1, 311.3)));

    assert_eq!(astray.reason.unwrap(), "the node is 200 m off its plan");
    mesh.terminate(A);
    start_end(&mut mesh, A);
    ping(&network[A], C.ipv4()).assert_answered();
    assert_eq!(mesh.node(A).neighbour(B).unwrap().has_position, Some(false));
    feed_until(&mesh, B, "known", || fifo.send(fix(2, 20.0)));
    feed_until(&mesh, B, "no_fix", || fifo.send(NO_FIX));
}
