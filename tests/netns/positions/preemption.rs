//! A relay flies off by its plan, and its links are cut when the plan says that they end.

use std::fs;
use std::thread::sleep;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use hopwise_tests::hopwise::replay;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, D, HostId, Mesh, Network, wait_until};

use super::{METRES_IN_A_DEGREE, source};

/// Of the meridian, at the equator.
const METRES_IN_A_DEGREE_NORTH: f64 = 110_574.3;
/// B is then 200 m north of the middle between A and D, and so 250 m from each.
const PARTING: Duration = Duration::from_secs(20);

/// Starts a node whose plan has these seconds after `began`, and metres east and north.
fn start(mesh: &mut Mesh, network: &Network, id: HostId, began: f64, plan: &[[f64; 3]]) {
    let rows = plan.iter().map(|[time, east, north]| {
        let (latitude, longitude) = (north / METRES_IN_A_DEGREE_NORTH, east / METRES_IN_A_DEGREE);
        format!("{:.3},{latitude:.8},{longitude:.8}\n", began + time)
    });
    let (file, capture) = (network[id].file("plan.csv"), network[id].file("node.pcapng"));
    fs::write(&file, format!("time,lat,lon\n{}", String::from_iter(rows))).unwrap();
    let (plan, capture) = (source("plan", &file), capture.display().to_string());
    mesh.start_node(id, &["--protocol", "pre", "--position", &plan, "--capture", &capture]);
}

#[test]
fn pre_moves_a_flow_before_the_break_and_loses_nothing() {
    // C comes into reach later, or the flow would go that way from the start.
    let network = Network::new(4, &[(A, B), (B, D)]);
    let mut mesh = Mesh::empty(&network);
    for (id, east, north) in [(A, 0.0, 0.0), (C, 150.0, -50.0), (D, 300.0, 0.0)] {
        start(&mut mesh, &network, id, 0.0, &[[0.0, east, north]]);
    }
    let began = SystemTime::now();
    // It waits first, so that only its plan tells of the break, and not its velocity.
    let flight = [[0.0, 150.0, 0.0], [16.0, 150.0, 0.0], [24.0, 150.0, 400.0]];
    start(&mut mesh, &network, B, began.duration_since(UNIX_EPOCH).unwrap().as_secs_f64(), &flight);
    let probe = Probe::start_every(Duration::from_millis(20), &network[A], &network[D]);
    probe.wait_for_more(10);
    let is_via = |relay: HostId| {
        let successors = mesh.node(A).successors(D.ipv4());
        successors.iter().any(|it| it.in_use && it.link_address == relay.mac(0).to_string())
    };
    assert!(is_via(B));
    let life = mesh.node(A).successors(D.ipv4())[0].predicted_life_s.unwrap();
    assert!(life < PARTING.as_secs_f64() + 1.0, "{life}");
    for end in [A, D] {
        network.medium().connect(C, end);
    }

    wait_until("the flow moves", || is_via(C));
    let time_left = PARTING.checked_sub(began.elapsed().unwrap());
    println!("the flow moved with {time_left:?} left");
    sleep(time_left.expect("the flow moved before the break"));
    for end in [A, D] {
        network.medium().cut(B, end);
    }

    probe.wait_for_more(50);
    let delivery = probe.finish();
    println!("{delivery:?}");
    delivery.assert_exactly_once();
    let counters = mesh.node(A).status().counters;
    assert_eq!((counters["preemptions"], counters["preemptions_failed"]), (1, 0));
    for host in network.hosts() {
        assert!(mesh.terminate(host.id).success());
        let replay = replay(&host.file("node.pcapng"), &[]);
        assert!(replay.frames_matched > 0 && replay.kinds.contains("position"));
    }
}
