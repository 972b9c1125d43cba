//! What operators do to a link's interface. B has `eth0` to A, which is left alone, and `eth1` to C.

use std::os::unix::net::UnixStream;

use hopwise_tests::hopwise::{TUN, socket};
use hopwise_tests::traffic::{Probe, ping};
use hopwise_tests::{A, B, C, D, Mesh, Network, wait_until};
use nix::sys::socket::{getsockopt, sockopt};

use super::steps::*;

fn cabled() -> Network {
    let network = Network::unconnected(4);
    network.cable("eth0", A, B);
    network.cable("eth1", B, C);
    network
}

fn line(network: &Network) -> Mesh<'_> {
    start(network, &[(A, "eth0"), (B, "eth0 eth1"), (C, "eth1")])
}

/// Makes a change while traffic flows from A to C, which must go on afterwards.
#[track_caller]
fn traffic_outlasts(change: impl FnOnce(&Network, &Mesh<'_>)) {
    let network = cabled();
    let mesh = line(&network);
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(50);

    change(&network, &mesh);

    wait_for_answer(&network[C], A);
    probe.wait_for_more(100);
    assert_eq!(probe.finish().duplicated, 0);
}

/// B says what has become of `eth1`, and goes on using `eth0`.
#[track_caller]
fn assert_only_eth1_is(state: &str, network: &Network, mesh: &Mesh<'_>) {
    wait_for_state(mesh, B, "eth1", state);
    ping(&network[A], B.ipv4()).assert_answered();
}

#[test]
fn missing_at_the_start() {
    let network = Network::unconnected(3);
    network.cable("eth0", A, B);
    let mesh = line(&network);
    assert_only_eth1_is("missing", &network, &mesh);
    wait_for_log(&mesh, B, "link eth1 is missing");
    wait_for_log(&mesh, B, "the interfaces that exist are lo, eth0");

    network.cable("eth1", B, C);

    wait_for_state(&mesh, B, "eth1", "up");
    wait_for_state(&mesh, C, "eth1", "up");
    assert_full_size_packets_cross(&network[A], &network[C]);
    assert_eq!(network[C].mtu(TUN), network[A].mtu(TUN));
}

/// Opening a socket again would lose its frames, and hold the loop up for milliseconds.
#[test]
fn a_change_to_one_interface_leaves_the_others_socket_open() {
    let network = cabled();
    let mesh = line(&network);
    let before = network[B].packet_sockets("eth0");

    network[B].run("ip link set eth1 down");
    wait_for_state(&mesh, B, "eth1", "down");

    assert_eq!((before.len(), &before), (1, &network[B].packet_sockets("eth0")));
}

#[test]
fn set_down_and_up() {
    traffic_outlasts(|network, mesh| {
        network[B].run("ip link set eth1 down");
        assert_only_eth1_is("down", network, mesh);
        wait_for_state(mesh, C, "eth1", "no_carrier");
        network[B].run("ip link set eth1 up");
    });
}

#[test]
fn deleted_and_created_again() {
    traffic_outlasts(|network, mesh| {
        network[B].run("ip link delete eth1");
        assert_only_eth1_is("missing", network, mesh);
        network.cable("eth1", B, C);
    });
}

#[test]
fn given_a_new_mac_address() {
    traffic_outlasts(|network, mesh| {
        let mac = "02:00:00:00:99:99";
        network[B].run(&format!("ip link set eth1 address {mac}"));
        wait_until("C hears B's new address", || {
            mesh.node(C).neighbours().iter().any(|neighbour| neighbour.link_address == mac)
        });
    });
}

#[test]
fn renamed_and_renamed_back() {
    traffic_outlasts(|network, mesh| {
        network[B].run("ip link set eth1 down");
        network[B].run("ip link set eth1 name other up");
        assert_only_eth1_is("missing", network, mesh);
        network[B].run("ip link set other down");
        network[B].run("ip link set other name eth1 up");
    });
}

#[test]
fn moved_to_another_namespace_and_back() {
    traffic_outlasts(|network, mesh| {
        network[B].hand_over("eth1", &network[D]);
        assert_only_eth1_is("missing", network, mesh);
        network[D].hand_over("eth1", &network[B]);
        network[B].run("ip link set eth1 up");
    });
}

#[test]
fn made_the_port_of_a_bridge_that_passes_nothing() {
    traffic_outlasts(|network, _| {
        network[B].run("ip link add br0 type bridge");
        network[B].run("ip link set eth1 master br0");
    });
}

#[test]
fn given_another_mtu() {
    traffic_outlasts(|network, mesh| {
        let before = network[B].mtu(TUN);
        network[B].run("ip link set eth1 mtu 575");
        assert_only_eth1_is("unusable", network, mesh);
        wait_for_log(mesh, B, "its MTU is 575; raise that to 576");

        network[B].run("ip link set eth1 mtu 1400");
        network[C].run("ip link set eth1 mtu 1400");
        for host in [B, C] {
            wait_until("the host interface shrinks", || network[host].mtu(TUN) == before - 100);
        }
        wait_for_answer(&network[A], C);
        assert_full_size_packets_cross(&network[A], &network[C]);
    });
}

#[test]
fn flapping_fills_no_log_and_the_last_state_is_logged() {
    traffic_outlasts(|network, mesh| {
        const FLAPS: usize = 20;
        for _ in 0..FLAPS {
            for state in ["down", "up"] {
                network[B].run(&format!("ip link set eth1 {state}"));
                wait_for_state(mesh, B, "eth1", state);
            }
        }
        let lines = || {
            let log = mesh.process(B).log();
            log.lines()
                .filter(|line| line.contains("link eth1"))
                .map(String::from)
                .collect::<Vec<_>>()
        };
        wait_until("B sums the changes up", || {
            lines().iter().any(|line| line.contains("changes were not logged"))
                && lines().last().unwrap().contains("is up")
        });
        assert!(lines().len() < 2 * FLAPS);
    });
}

#[test]
fn changed_while_the_node_cannot_ask_the_kernel() {
    let network = cabled();
    network[B].run("ip link set eth1 down");
    let mesh = line(&network);
    let control = UnixStream::connect(socket(&network[B])).unwrap();
    let pid = getsockopt(&control, sockopt::PeerCredentials).unwrap().pid();
    let limit_files = |count| network[B].run(&format!("prlimit --pid {pid} --nofile={count}:"));

    // Enough to poll, but it has more than this open, and so can open no netlink socket.
    limit_files(11);
    network[B].run("ip link set eth1 up");
    network[B].wait_for_carrier("eth1");
    ping(&network[A], B.ipv4()).assert_answered();
    assert!(!ping(&network[A], C.ipv4()).is_answered());
    limit_files(256);

    wait_for_state(&mesh, B, "eth1", "up");
    wait_for_answer(&network[A], C);
}
