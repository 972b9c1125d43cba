//! `tap:` links. A's node is behind `tap0`, and B's is an Ethernet link's.

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, Host, Network, wait_until};

use super::steps::*;

/// A has a bridge, with a cable to B.
fn bridged() -> Network {
    let network = Network::unconnected(2);
    network.cable("eth0", A, B);
    network[A].run("ip link add br0 up type bridge");
    network[A].run("ip link set eth0 master br0");
    network
}

fn add_persistent_tap(host: &Host) {
    host.run("ip tuntap add tap0 mode tap");
    host.run("ip link set tap0 master br0 up");
}

fn has_tap(host: &Host) -> bool {
    host.try_run("ip link show tap0").status.success()
}

#[test]
fn a_device_is_created_and_after_a_deletion_created_again() {
    let network = bridged();
    let mesh = start(&network, &[(A, "tap:tap0"), (B, "eth0")]);
    network[A].run("ip link set tap0 master br0");
    wait_for_answer(&network[A], B);
    assert_full_size_packets_cross(&network[A], &network[B]);

    network[A].run("ip link delete tap0");

    wait_for_log(&mesh, A, "tap0 was deleted; creating it again");
    wait_until("the device is back", || has_tap(&network[A]));
    network[A].run("ip link set tap0 master br0");
    wait_for_answer(&network[B], A);
}

#[test]
fn a_persistent_device_is_used_waited_for_and_left_in_place() {
    let network = bridged();
    add_persistent_tap(&network[A]);
    let mut mesh = start(&network, &[(A, "tap:tap0"), (B, "eth0")]);
    wait_for_answer(&network[A], B);

    network[A].run("ip link set tap0 down");
    wait_for_state(&mesh, A, "tap0", "down");
    network[A].run("ip link delete tap0");
    wait_for_state(&mesh, A, "tap0", "missing");
    add_persistent_tap(&network[A]);
    wait_for_answer(&network[A], B);

    assert!(mesh.terminate(A).success());
    assert!(has_tap(&network[A]));
}

#[test]
fn a_device_works_from_another_namespace_until_it_is_deleted_there() {
    let network = Network::unconnected(2);
    let mesh = start(&network, &[(A, "tap:tap0"), (B, "tap0")]);

    network[A].hand_over("tap0", &network[B]);
    network[B].run("ip link set tap0 up");

    wait_for_state(&mesh, A, "tap0", "up");
    wait_for_state(&mesh, B, "tap0", "up");
    ping(&network[A], B.ipv4()).assert_answered();

    network[B].run("ip link delete tap0");
    wait_until("A has a new device", || has_tap(&network[A]));
}
