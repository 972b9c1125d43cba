//! An interface that is in use is left alone, by `radio` and by `run`, until it is taken over.

use hopwise_tests::hopwise::{IBSS, binary, json, run, try_run};
use hopwise_tests::{A, Host, Mesh, Network, Process, RADIO, wait_until};
use serde_json::json;

const SET_UP: &str = "radio wlan0 --mode ibss --channel 6";

#[test]
fn another_ibss_is_left() {
    let network = radio_after(&[
        "iw dev wlan0 set type ibss",
        "ip link set wlan0 up",
        "iw dev wlan0 ibss join cafe 2412 fixed-freq 02:00:00:00:ca:fe",
    ]);

    refuse_then_take_over(&network[A], "it has joined the IBSS \"cafe\"");
}

#[test]
fn another_mesh_is_left() {
    let network = radio_after(&[
        "iw dev wlan0 set type mp",
        "ip link set wlan0 up",
        "iw dev wlan0 mesh join cafe freq 2412",
    ]);

    refuse_then_take_over(&network[A], "it has joined an 802.11s mesh");
}

#[test]
fn an_access_point_is_ended() {
    let network = radio_after(&["iw dev wlan0 set type __ap", "ip link set wlan0 up"]);

    refuse_then_take_over(&network[A], "it is up in access-point mode");
}

#[test]
fn addresses_are_removed() {
    let network = radio_after(&[
        "ip address add 192.0.2.1/24 dev wlan0",
        "ip address add 192.0.2.2/24 dev wlan0",
        "ip address add 2001:db8::1/64 dev wlan0",
    ]);

    refuse_then_take_over(&network[A], "it has the address 192.0.2.1, 192.0.2.2, 2001:db8::1");

    assert_eq!(network[A].interface(RADIO)["addr_info"], json!([]));
}

#[test]
fn a_route_is_removed() {
    let network = radio_after(&["ip link set wlan0 up", "ip route add default dev wlan0 table 7"]);

    refuse_then_take_over(&network[A], "routes lead through it");

    assert_eq!(network[A].run("ip route show table all dev wlan0"), "");
}

#[test]
fn a_bridges_port_is_taken_out() {
    let network = radio_after(&[
        "iw dev wlan0 set 4addr on",
        "ip link add br0 type bridge",
        "ip link set wlan0 master br0",
    ]);

    refuse_then_take_over(&network[A], "it is a port of br0");

    assert_eq!(network[A].interface(RADIO)["master"], json!(null));
}

#[test]
fn a_program_with_a_packet_socket_runs_on() {
    let network = radio_after(&[]);
    let mesh = Mesh::start_with(&network, IBSS);

    refuse_then_take_over(&network[A], "hopwise (process ");

    wait_until("the node has its link again", || mesh.node(A).link().up);
}

#[test]
fn the_radios_interface_with_no_channel_is_set_down() {
    let network = radio_after(&[
        "iw dev wlan0 interface add other type managed addr 02:00:00:00:ca:fe",
        "ip link set other up",
    ]);

    refuse_then_take_over(&network[A], "its radio also serves other, in managed mode");

    assert!(!network[A].is_up("other"));
}

#[test]
fn the_radios_interface_on_another_channel_is_set_down() {
    let network = radio_after(&[]);
    network[A].add_monitor_interface();
    network[A].run("iw dev mon0 set channel 11");

    refuse_then_take_over(&network[A], "its radio also serves mon0, in monitor mode on 2462 MHz");

    assert!(!network[A].is_up("mon0"));
}

#[test]
fn the_radios_interface_on_the_same_channel_is_left_alone() {
    let network = radio_after(&["iw dev wlan0 interface add mon0 type monitor"]);
    let (host, set_up) = (&network[A], "radio mon0 --mode monitor --channel 6");
    run(host, SET_UP);

    let report = json(host, set_up);

    assert_eq!((&report["channel"], &report["ended"]), (&json!(6), &json!([])));
    assert_eq!(json(host, set_up)["changed"], false);
    host.assert_iw_shows(RADIO, &["ssid hopwise", "channel 6 "]);
}

#[test]
fn a_node_takes_over_when_its_link_says_so() {
    let network = radio_after(&["ip address add 192.0.2.1/24 dev wlan0"]);

    let mesh = Mesh::start_with(&network, &["--link", "monitor:wlan0,channel=6,take-over"]);

    assert!(mesh.node(A).link().up);
    network[A].assert_iw_shows(RADIO, &["type monitor", "channel 6 "]);
    assert_eq!(network[A].interface(RADIO)["addr_info"], json!([]));
}

fn radio_after(commands: &[&str]) -> Network {
    let network = Network::of_radios(1, &[]);
    commands.iter().for_each(|command| drop(network[A].run(command)));
    network
}

#[track_caller]
fn refuse_then_take_over(host: &Host, usage: &str) {
    let before = host.configuration();
    let message = format!("wlan0 is in use: {usage}");

    try_run(host, SET_UP).assert_refused(1, &[&message, "--take-over"]);
    let mut command = host.command(binary());
    command
        .args("run --open --address 10.43.0.1/16 --no-tun --link wifi:wlan0,channel=6".split(' '));
    let mut node = Process::spawn("the node", command.arg("--socket").arg(host.file("other.sock")));
    assert_eq!(node.wait().code(), Some(1));
    assert!(node.log().contains(&message) && node.log().contains(",take-over"));
    assert_eq!(host.configuration(), before);

    let report = run(host, &format!("{SET_UP} --take-over"));
    assert!(report.starts_with(&format!("Took wlan0 over, although {usage}")), "{report}");
    host.assert_iw_shows(RADIO, &["type IBSS", "ssid hopwise", "channel 6 "]);
}
