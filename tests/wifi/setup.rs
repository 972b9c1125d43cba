//! `hopwise radio` sets a radio up as asked, by the word of `iw`, `ip` and the air.

mod in_use;
mod refusals;

use hopwise_tests::hopwise::{json, run};
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, Attempt, B, Host, Mesh, Network, RADIO, wait_for, wait_until};
use serde_json::json;

const MODES: [&str; 3] = ["monitor", "ibss", "mesh-point"];

#[test]
fn monitors_get_what_was_asked_and_carry_a_ping() {
    set_up_twice_and_ping("monitor", "monitor:wlan0", &["type monitor"]);
}

#[test]
fn ibss_members_get_what_was_asked_and_carry_a_ping() {
    set_up_twice_and_ping("ibss", "wifi:wlan0", &["type IBSS", "ssid hopwise"]);
}

#[test]
fn mesh_points_get_what_was_asked_and_carry_a_ping() {
    set_up_twice_and_ping("mesh-point", "wifi:wlan0", &["type mesh point"]);
}

/// The second set-up must replace all of the first.
fn set_up_twice_and_ping(mode: &str, link: &str, shown_by_iw: &[&str]) {
    let network = Network::of_radios(2, &[(A, B)]);
    let set_up = |host, flags| json(host, &format!("radio wlan0 --mode {mode} {flags}"));
    set_up(&network[A], "--channel 1 --rate 2 --mtu 1000");
    for host in network.hosts() {
        let report = set_up(host, "--channel 6 --rate 24 --mtu 1700");

        let is_monitor = mode == "monitor";
        let expected = json!({
            "interface": "wlan0", "link": link, "changed": true, "ended": [],
            "mode": mode, "up": true, "channel": 6, "mtu": 1700, "rate_mbit": 24.0,
            "joined": !is_monitor, "network": (!is_monitor).then_some("hopwise"),
            "active": is_monitor.then_some(true), "kernel_routes": false, "monitor_beside": null,
        });
        assert_eq!(report, expected);
    }
    let host = &network[A];
    host.assert_iw_shows(RADIO, shown_by_iw);
    host.assert_iw_shows(RADIO, &["channel 6 (2437 MHz), width: 20 MHz (no HT)"]);
    let interface = host.interface(RADIO);
    assert_eq!((&interface["mtu"], &interface["addr_info"]), (&json!(1700), &json!([])));
    if mode == "mesh-point" {
        wait_until_peered(&network);
    }

    let recording = network.air().record();
    let mesh = Mesh::start_with(&network, &["--link", link]);
    ping(host, B.ipv4()).assert_answered();

    let data = recording.matching(Attempt::is_data);
    assert!(data.iter().any(|attempt| attempt.is_acknowledged), "{data:?}");
    assert!(data.iter().all(|attempt| attempt.mbits == 24.0), "{data:?}");
    assert_eq!(mesh.node(A).link().feedback, "radio");
}

fn wait_until_peered(network: &Network) {
    for host in network.hosts() {
        wait_until("the mesh points peer", || {
            host.run("iw dev wlan0 station dump").contains("ESTAB")
        });
    }
}

#[test]
fn a_second_run_changes_nothing() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    for (mode, mtu) in MODES.into_iter().zip([2304, 1600, 1600]) {
        let command = format!("radio wlan0 --mode {mode} --channel 2.412GHz");
        let first = run(host, &command);
        assert!(first.starts_with(&format!("wlan0 is set up: {mode} mode")), "{first}");
        assert!(first.contains(&format!("channel 1 (2412 MHz), 6 Mbit/s, MTU {mtu}.")), "{first}");
        // This would not survive the interface's going down, however briefly.
        host.run("ip route add 192.0.2.0/24 dev wlan0");
        let before = host.configuration();

        let second = run(host, &command);

        assert_eq!(second, first.replace("is set up", "was already set up"));
        assert_eq!(host.configuration(), before);
        host.run("ip route del 192.0.2.0/24");
    }
}

#[test]
fn what_was_changed_by_hand_is_put_back() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    for (mode, change) in [
        ("monitor", "iw dev wlan0 set channel 11"),
        ("monitor", "ip link set wlan0 mtu 1400"),
        ("ibss", "iw dev wlan0 ibss leave"),
        ("mesh-point", "ip link set wlan0 down"),
    ] {
        let command = format!("radio wlan0 --mode {mode} --channel 1");
        run(host, &command);
        let before = host.configuration();
        host.run(change);

        assert_eq!(json(host, &command)["changed"], true, "after {change}");
        assert_eq!(host.configuration(), before, "after {change}");
    }
}

#[test]
fn a_mesh_point_neither_forwards_nor_seeks_paths() {
    let network = Network::of_radios(1, &[]);
    run(&network[A], "radio wlan0 --mode mesh-point --channel 1");

    let parameters = network[A].run("iw dev wlan0 mesh_param dump");
    for expected in ["mesh_fwding = 0", "mesh_nolearn = 1", "mesh_max_peer_links = 255"] {
        assert!(parameters.contains(expected), "{parameters}");
    }
}

#[test]
fn a_monitor_is_added_once_and_gives_the_retry_counts() {
    let network = Network::of_radios(2, &[(A, B)]);
    let (host, command) = (&network[A], "radio wlan0 --mode ibss --channel 1");
    network.hosts().iter().for_each(|host| drop(run(host, command)));

    let added = json(host, &format!("{command} --with-monitor"));
    let again = json(host, &format!("{command} --with-monitor"));

    let monitor = monitor_name(host);
    assert_eq!((&added["changed"], &added["monitor_beside"]), (&json!(true), &json!(monitor)));
    assert_eq!((&again["changed"], &again["monitor_beside"]), (&json!(false), &json!(monitor)));
    host.assert_iw_shows(&monitor, &["type monitor"]);
    let mesh = Mesh::start_with(&network, &["--link", "wifi:wlan0"]);
    ping(host, B.ipv4()).assert_answered();
    let sources = [A, B].map(|id| wait_for("a status", || mesh.node(id).link().retries_from));
    assert_eq!(sources, ["monitor", "stations"]);
}

#[test]
fn the_added_monitor_is_no_obstacle_to_another_channel() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    run(host, "radio wlan0 --mode ibss --channel 1 --with-monitor");

    run(host, "radio wlan0 --mode monitor --channel 6");
    host.assert_iw_shows(RADIO, &["type monitor", "channel 6 "]);

    run(host, "radio wlan0 --mode mesh-point --channel 11 --with-monitor");
    host.assert_iw_shows(RADIO, &["type mesh point", "channel 11 "]);
    assert!(host.is_up(&monitor_name(host)));
}

fn monitor_name(host: &Host) -> String {
    let radios = host.run("iw dev");
    radios.lines().next().unwrap().replace("phy#", "hopmon")
}

#[test]
fn a_passive_monitors_neighbour_falls_back_to_the_stacks_acknowledgements() {
    let network = Network::of_radios(2, &[(A, B)]);
    let command = "radio wlan0 --mode monitor --channel 1";
    network.hosts().iter().for_each(|host| drop(run(host, command)));
    let passive = json(&network[B], &format!("{command} --passive"));
    assert_eq!((&passive["changed"], &passive["active"]), (&json!(true), &json!(false)));
    assert_eq!(json(&network[B], &format!("{command} --passive"))["changed"], false);

    let recording = network.air().record();
    let mesh = Mesh::start_with(&network, &["--link", "monitor:wlan0"]);
    wait_until("A stops believing its radio", || {
        ping(&network[A], B.ipv4()).assert_answered();
        mesh.node(A).link().feedback == "acknowledgements"
    });

    assert_eq!(mesh.node(A).link().feedback_reason.as_deref(), Some("false_failures"));
    assert_eq!(mesh.node(B).link().feedback, "radio");
    assert!(recording.matching(|attempt| attempt.acknowledged_by == Some(B)).is_empty());
}

#[test]
fn the_owners_alias_is_kept() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    host.run("ip link set wlan0 alias hopwise:roof");

    run(host, "radio wlan0 --mode monitor --channel 1");
    run(host, "radio wlan0 --mode ibss --channel 6 --rate 5.5");

    let alias = &host.interface(RADIO)["ifalias"];
    assert_eq!(alias, "hopwise:roof hopwise: mode=ibss channel=6 rate=5.5");
}

#[test]
fn an_alternative_name_serves_as_well() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    host.run("ip link property add dev wlan0 altname wlp2s0");

    run(host, "radio wlp2s0 --mode ibss --channel 1");

    host.assert_iw_shows(RADIO, &["type IBSS"]);
    assert_eq!(host.run("cat /proc/sys/net/ipv6/conf/wlan0/disable_ipv6"), "1\n");
    assert_eq!(json(host, "doctor wlp2s0")["driver"], "mac80211_hwsim");
    let mesh = Mesh::start_with(&network, &["--link", "monitor:wlp2s0,channel=6"]);
    wait_until("the kernel reports its carrier", || mesh.node(A).link().up);
}

#[test]
fn the_manuals_steps_give_a_radio_back() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    host.run("ip link set wlan0 up");
    let before = host.configuration();
    run(host, "radio wlan0 --mode ibss --channel 1 --with-monitor");

    let manual = include_str!("../../docs/radios.md");
    let section = manual.split_once("### Giving a radio back").unwrap().1;
    let steps = section.split("```").nth(1).unwrap().replace("hopmon0", &monitor_name(host));
    let shell = hopwise_tests::Outcome::of(host.command("bash").args(["-ec", &steps]));
    shell.expect_success();

    assert_eq!(host.configuration(), before);
}
