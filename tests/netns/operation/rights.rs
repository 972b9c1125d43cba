//! A node keeps only the rights that it takes to open links and the host interface again.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use hopwise_tests::hopwise::{TUN, key_file, keygen, socket, spawn};
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, Mesh, Network, Process, wait_until};

const NONE: &str = "0000000000000000";
const NET_RAW: &str = "0000000000002000";
const NET_RAW_AND_NET_ADMIN: &str = "0000000000003000";

#[track_caller]
fn assert_every_thread_has(node: &Process, expected: &[(&str, &str)]) {
    for thread in fs::read_dir(format!("/proc/{}/task", node.id())).unwrap() {
        let status = fs::read_to_string(thread.unwrap().path().join("status")).unwrap();
        for (field, value) in expected {
            let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
            assert_eq!(line.map(str::trim), Some(*value), "{field}");
        }
    }
}

#[track_caller]
fn assert_confined(node: &Process, kept: &str) {
    assert_every_thread_has(node, &[("CapEff", kept), ("CapPrm", kept), ("NoNewPrivs", "1")]);
    assert_every_thread_has(node, &[("CapBnd", NONE), ("CapInh", NONE), ("CapAmb", NONE)]);
    let limits = fs::read_to_string(format!("/proc/{}/limits", node.id())).unwrap();
    let core = limits.lines().find_map(|line| line.strip_prefix("Max core file size")).unwrap();
    assert!(core.split_whitespace().eq(["0", "0", "bytes"]), "{core}");
}

#[test]
fn a_node_keeps_two_capabilities_and_a_relay_one() {
    let network = Network::new(2, &[(A, B)]);
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &["--metrics", "127.0.0.1:80"]);
    mesh.start_node(B, &["--no-tun"]);

    assert_confined(mesh.process(A), NET_RAW_AND_NET_ADMIN);
    assert_confined(mesh.process(B), NET_RAW);
    let mode = fs::metadata(socket(&network[A])).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o600, "the control socket is for its owner");

    network[A].run("ip link del hop0");
    wait_until("it is back", || network[A].try_run("ip route get 10.42.0.2").stdout.contains(TUN));
    ping(&network[A], B.ipv4()).assert_answered();
}

#[test]
fn a_node_can_become_another_user() {
    if !fs::read_to_string("/proc/self/uid_map").unwrap().contains("4294967295") {
        return println!("SKIP: a user namespace has no second user");
    }
    let network = Network::new(2, &[(A, B)]);
    let keys = key_file(&network[A], &[&keygen()]);
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &["--key-file", &keys, "--user", "nobody", "--route", "0.0.0.0/0"]);
    mesh.start_node(B, &["--key-file", &keys]);

    let nobody = ["65534"; 4].join("\t");
    assert_every_thread_has(mesh.process(A), &[("Uid", &nobody), ("Gid", &nobody), ("Groups", "")]);
    assert_confined(mesh.process(A), NET_RAW_AND_NET_ADMIN);
    mesh.wait_for_log(A, "a reload will not be able to read");
    assert!(mesh.reload(A).unwrap_err().contains("Permission denied"));

    network[A].run("ip link set air0 address 02:00:00:00:07:01");
    wait_until("B answers", || ping(&network[A], B.ipv4()).is_answered());
    assert!(mesh.terminate(A).success());
    assert!(!network[A].run("ip rule").contains("32765"));
}

#[test]
fn an_unknown_user_is_named() {
    let network = Network::new(1, &[]);
    let mut node = spawn(&network[A], &["--user", "no-such-user"]);

    assert_eq!(node.wait().code(), Some(1));
    assert!(node.log().contains("there is no user \"no-such-user\""));
}
