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
    // The kernel joins after `iw` has ended.
    network[A].wait_for_carrier(RADIO);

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
fn one_of_a_routes_several_next_hops_is_removed() {
    for (ip, prefix, own_hop, other_hop) in [
        ("ip -4", "192.0.2.0/24", "dev wlan0", "via 198.51.100.1 dev wire onlink"),
        ("ip -6", "2001:db8::/64", "via fe80::1 dev wlan0", "via fe80::2 dev wire"),
    ] {
        let network = radio_after(&[
            "ip link set wlan0 up",
            "ip link add wire up type dummy",
            &format!("{ip} route add {prefix} table 700 nexthop {own_hop} nexthop {other_hop}"),
        ]);

        refuse_then_take_over(&network[A], "routes lead through it");

        let routes = network[A].run(&format!("{ip} route show table 700"));
        assert!(
            routes.starts_with(&format!("{prefix} {}", other_hop.replace(" onlink", ""))),
            "{routes}"
        );
        assert_eq!(routes.lines().count(), 1, "{routes}");
    }
}

#[test]
fn a_route_keeps_its_next_hop_that_is_down() {
    let network = radio_after(&[
        "ip link set wlan0 up",
        "ip link add wire up type dummy",
        "ip route add 192.0.2.0/24 nexthop dev wlan0 nexthop dev lo nexthop dev wire",
        "ip link set wire down",
    ]);

    refuse_then_take_over(&network[A], "routes lead through it");

    assert!(network[A].run("ip route show").contains("nexthop dev wire"));
}

#[test]
fn a_next_hop_object_is_removed() {
    let network = radio_after(&["ip link add wire up type dummy", "ip nexthop add id 1 dev wire"]);
    let host = &network[A];
    // An object needs a carrier, which a monitor has.
    run(host, "radio wlan0 --mode monitor --channel 1");
    host.run("sysctl net.ipv4.nexthop_compat_mode=0");
    host.run("ip nexthop add id 2 dev wlan0");
    host.run("ip route add 192.0.2.0/24 nhid 2");

    refuse_then_take_over(host, "routes lead through it");

    assert_eq!(host.run("ip route show"), "");
    assert_eq!(json(host, "doctor wlan0")["in_use"], json!([]));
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

/// A bridge takes its port's frames, so a node there would hear nothing.
#[test]
fn a_bridges_port_is_never_already_set_up() {
    let network = radio_after(&["ip link add br0 type bridge"]);
    let (host, set_up) = (&network[A], "radio wlan0 --mode mesh-point --channel 1");
    run(host, set_up);
    host.run("ip link set wlan0 master br0");

    assert_eq!(json(host, "doctor wlan0")["ready"], false);
    try_run(host, set_up).assert_refused(1, &["it is a port of br0"]);
    run(host, &format!("{set_up} --take-over"));

    assert_eq!(host.interface(RADIO)["master"], json!(null));
}

/// The kernel brings every VLAN up with its parent, and never sets a macvlan down with it.
#[test]
fn interfaces_on_top_end_up_down() {
    let network = radio_after(&[
        "ip link set wlan0 up",
        "ip link add vlan5 link wlan0 up type vlan id 5",
        "ip link add idle link wlan0 type vlan id 6",
        "ip link add guest link wlan0 up type macvlan",
    ]);

    refuse_then_take_over(&network[A], "vlan5 runs on top of it; guest runs on top of it");

    assert_eq!(["vlan5", "idle", "guest"].map(|name| network[A].is_up(name)), [false; 3]);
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

    wait_until("the kernel reports its carrier", || mesh.node(A).link().up);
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
