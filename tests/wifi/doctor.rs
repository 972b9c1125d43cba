//! `hopwise doctor` tells the truth about a radio, and the command that it suggests works.

use hopwise_tests::hopwise::{json, run, try_run_unprivileged};
use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, Host, Mesh, Network, RADIO};
use serde_json::{Value, json};

#[test]
fn a_new_radio_is_described_without_privileges_or_changes() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    let before = host.configuration();

    let json = try_run_unprivileged(host, "doctor wlan0 --json").expect_success();

    assert_eq!(host.configuration(), before);
    let radio = host.run("iw phy");
    let expected = json!({
        "interface": "wlan0", "phy": radio.split_whitespace().nth(1), "driver": "mac80211_hwsim",
        "family": { "name": "hwsim", "reports": "retries", "caveat": null },
        "modes": ["monitor", "ibss", "mesh-point"], "active_monitor": true, "socket_status": true,
        "country": "00", "channels": channels(&radio, true), "closed_channels": channels(&radio, false),
        "max_mtu": 2304, "blocked": null, "in_use": [], "ready": false, "advice": [],
        "command": "hopwise radio wlan0 --mode monitor --channel 1", "link": "monitor:wlan0",
        "state": {
            "mode": "managed", "up": false, "joined": false, "network": null, "channel": null,
            "rate_mbit": null, "mtu": 1500, "active": null, "kernel_routes": false,
            "monitor_beside": null,
        },
    });
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap(), expected);
}

/// Reads lines such as `* 2467 MHz [12] (20.0 dBm) (no IR)`, for the 2.4 and 5 GHz bands.
fn channels(iw_phy: &str, are_open: bool) -> Vec<u8> {
    let read = |line: &str| {
        let (mhz, rest) = line.trim().strip_prefix("* ")?.split_once(" MHz [")?;
        let (mhz, number): (f64, u8) = (mhz.parse().ok()?, rest.split_once(']')?.0.parse().ok()?);
        let is_open = !["no IR", "radar", "disabled"].iter().any(|limit| rest.contains(limit));
        ((2412.0..=5885.0).contains(&mhz) && is_open == are_open).then_some(number)
    };
    iw_phy.lines().filter_map(read).collect()
}

#[test]
fn following_its_text_gives_a_mesh() {
    let network = Network::of_radios(2, &[(A, B)]);
    let before = run(&network[A], "doctor wlan0");
    assert_has_lines(&before, &["now managed mode, down, MTU 1500", "wlan0 is not ready."]);
    let command = before.lines().find_map(|line| line.strip_prefix("  hopwise ")).unwrap();
    let link = before.split_whitespace().last().unwrap();

    network.hosts().iter().for_each(|host| drop(run(host, command)));

    let after = run(&network[A], "doctor wlan0");
    let state = "now monitor mode, active, channel 1 (2412 MHz), 6 Mbit/s, MTU 2304";
    assert_has_lines(&after, &[state, "in use no", "modes monitor, ibss, mesh-point"]);
    let verdict = "\nwlan0 is ready.\nGive `hopwise run` the flag --link monitor:wlan0\n";
    assert!(after.ends_with(verdict), "{after}");
    let _mesh = Mesh::start_with(&network, &["--link", link]);
    ping(&network[A], B.ipv4()).assert_answered();
}

#[test]
fn a_mesh_point_at_which_the_kernel_routes_is_taken_over_on_its_channel() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    host.run("iw dev wlan0 set type mp");
    host.run("ip link set wlan0 up");
    host.run("iw dev wlan0 mesh join cafe freq 2462");

    let before = follow_advice(host, "mesh-point --channel 11 --with-monitor --take-over");

    assert_eq!(
        (&before["ready"], &before["state"]["kernel_routes"]),
        (&json!(false), &json!(true))
    );
    assert_eq!(before["in_use"], json!(["it has joined an 802.11s mesh"]));
    assert_eq!(host.run("iw dev wlan0 get mesh_param mesh_fwding"), "0\n");
}

#[test]
fn a_monitor_made_by_hand_is_made_active() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    host.run("iw dev wlan0 set type monitor");
    host.run("ip link set wlan0 up");
    host.run("iw dev wlan0 set channel 13");

    let before = follow_advice(host, "monitor --channel 1");

    assert_eq!((&before["ready"], &before["state"]["active"]), (&json!(false), &json!(null)));
    assert_eq!(before["advice"][0], "It may not send on channel 13, where it is now.");
    host.assert_iw_shows(RADIO, &["channel 1 "]);
}

#[test]
fn curing_one_fault_keeps_the_owners_other_choices() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    run(host, "radio wlan0 --mode monitor --channel 6 --rate 24 --passive --mtu 1000");

    let before = follow_advice(host, "monitor --channel 6 --rate 24 --passive");

    assert_eq!(before["ready"], true);
    assert!(before["advice"][0].as_str().unwrap().contains("MTU of 1000"), "{before}");
    assert_eq!(host.mtu(RADIO), 2304);
}

#[test]
fn a_radio_that_was_set_down_gets_its_last_set_up_again() {
    let network = Network::of_radios(1, &[]);
    let host = &network[A];
    for mode in ["ibss", "mesh-point"] {
        let flags = format!("{mode} --channel 11 --rate 5.5 --mtu 1700 --with-monitor");
        run(host, &format!("radio wlan0 --mode {flags}"));
        host.run("ip link set wlan0 down");

        assert_eq!(follow_advice(host, &flags)["ready"], false);
    }
}

/// Runs the suggested command, after which there must be none. Returns the first diagnosis.
#[track_caller]
fn follow_advice(host: &Host, expected_flags: &str) -> Value {
    let before = json(host, "doctor wlan0");
    let command = format!("radio wlan0 --mode {expected_flags}");
    assert_eq!(before["command"], format!("hopwise {command}"));

    run(host, &command);

    let after = json(host, "doctor wlan0");
    let verdict = ["ready", "command", "in_use", "link"].map(|field| &after[field]);
    assert_eq!(verdict, [&json!(true), &json!(null), &json!([]), &before["link"]]);
    before
}

#[track_caller]
fn assert_has_lines(text: &str, expected: &[&str]) {
    for words in expected {
        let has_them = |line: &str| line.split_whitespace().eq(words.split(' '));
        assert!(text.lines().any(has_them), "no {words:?} in\n{text}");
    }
}
