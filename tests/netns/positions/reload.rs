//! A reload takes another source, plan or range, and a source that is not live costs nothing.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use hopwise_tests::hopwise::binary;
use hopwise_tests::{A, Mesh, Network, wait_until};

use super::{Fifo, feed_until, fix, metres_east, position};

const START: &str = "version = 1\naddress = '10.42.0.1/16'\nsocket = 'hopwise.sock'\n\
    open = true\nlink = 'air0'\nprotocol = 'path'\n";

#[test]
fn each_source_can_take_the_place_of_another() {
    let network = Network::new(1, &[]);
    let write = |name, text: &str| fs::write(network[A].file(name), text).unwrap();
    let configure = |rest: &str| write("node.toml", &format!("{START}{rest}"));
    let (fifo, _) = Fifo::create(&network[A]);
    configure("position = 'nmea:fifo'");
    let mut mesh = Mesh::empty(&network);
    let mut command = network[A].command(binary());
    mesh.start_command(A, command.args(["run", "--config"]).arg(network[A].file("node.toml")));
    let tasks = format!("/proc/{}/task", mesh.process(A).id());
    let has_reader = || {
        let mut names = fs::read_dir(&tasks).unwrap().map(|task| task.unwrap().path().join("comm"));
        names.any(|name| fs::read_to_string(name).is_ok_and(|name| name == "position\n"))
    };
    feed_until(&mesh, A, "known", || fifo.send(fix(0, 10.0)));
    assert!(has_reader());
    assert_eq!(mesh.node(A).link().range_m, Some(250));

    write("plan.csv", "time,lat,lon\n0,0,0\n1,0,0.001\n2,0,0.002\n");
    configure("position = 'plan:plan.csv'\nrange = 800");
    mesh.reload(A).unwrap();
    assert_eq!(mesh.node(A).link().range_m, Some(800));
    wait_until("the plan is flown", || position(&mesh, A).speed_m_s == Some(0.0));
    mesh.reload(A).unwrap();
    assert_eq!(metres_east(&position(&mesh, A)), 223.0, "a plan that stays keeps its start");
    wait_until("the reader has gone", || !has_reader());
    wait_until("the node sleeps", || {
        let before = mesh.process(A).context_switches();
        sleep(Duration::from_secs(2));
        mesh.process(A).context_switches() == before
    });

    write("plan.csv", "time,lat,lon\n0,0,0\n1,95,0\n");
    let error = mesh.reload(A).unwrap_err();
    assert!(error.contains("plan.csv, line 3"), "{error}");
    assert_eq!(metres_east(&position(&mesh, A)), 223.0);

    configure("position = 'fixed:0,0.01,30'");
    mesh.reload(A).unwrap();
    let fixed = position(&mesh, A);
    assert_eq!((metres_east(&fixed), fixed.altitude_m), (1113.0, Some(30.0)));

    configure("");
    mesh.reload(A).unwrap();
    assert_eq!(position(&mesh, A).state, "no_source");
}
