//! Mistakes on the command line: each gets its exit status, and a message that says what to do.

use std::process::Command;

use tempfile::TempDir;

const FAILURE: i32 = 1;
const WRONG_USAGE: i32 = 2;

/// Runs a command that must fail, with a control socket of its own, and checks what it says.
#[track_caller]
fn assert_refused(command_line: &str, status: i32, message: &str) {
    let directory = TempDir::new().unwrap();
    let socket = directory.path().join("node.sock");
    let output = Command::new(env!("CARGO_BIN_EXE_hopwise"))
        .args(command_line.split_whitespace())
        .arg("--socket")
        .arg(&socket)
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    assert!(stderr.contains(message), "{message:?} is not in: {stderr}");
    assert_eq!(output.stdout, b"");
    assert!(!socket.exists());
}

#[track_caller]
fn assert_run_refused(flags: &str, status: i32, message: &str) {
    assert_refused(&format!("run --open --address 10.42.0.1/16 {flags}"), status, message);
}

#[test]
fn a_node_needs_an_address_a_link_and_consent_to_run_open() {
    assert_refused("run --link absent0 --open", WRONG_USAGE, "--address");
    assert_refused("run --address 10.42.0.1/16 --open", WRONG_USAGE, "--link");
    assert_refused("run --address 10.42.0.1/16 --link absent0", WRONG_USAGE, "--open");
}

#[test]
fn an_address_without_a_prefix_is_shown_with_one() {
    assert_run_refused("--link absent0 --address 10.1.2.3", WRONG_USAGE, "10.1.2.3/16");
    assert_run_refused("--link absent0 --address fd00::7", WRONG_USAGE, "fd00::7/64");
    assert_run_refused("--link absent0 --address 10.1.2.3/33", WRONG_USAGE, "as in 10.42.0.1/16");
}

#[test]
fn an_address_that_no_node_can_have_is_named() {
    for address in ["224.0.0.1", "127.0.0.1", "10.43.0.0", "10.42.0.1"] {
        assert_run_refused(&format!("--link absent0 --address {address}/16"), WRONG_USAGE, address);
    }
}

#[test]
fn an_unknown_protocol_or_profile_is_shown_the_choices() {
    assert_run_refused("--link absent0 --protocol ospf", WRONG_USAGE, "dos");
    assert_run_refused("--link absent0 --profile fast", WRONG_USAGE, "default, paper");
}

#[test]
fn other_kinds_of_link_are_not_supported() {
    assert_run_refused("--link lora:absent0", WRONG_USAGE, "not supported by this version");
}

#[test]
fn a_wrong_radio_option_is_named() {
    assert_run_refused("--link wifi:absent0,chanel=1", WRONG_USAGE, "\"chanel=1\"");
    assert_run_refused("--link monitor:absent0,take-over", WRONG_USAGE, "needs a channel");
}

#[test]
fn an_interface_has_only_one_use() {
    assert_run_refused("--link absent0 --link ethernet:absent0", WRONG_USAGE, "given twice");
    assert_run_refused("--link absent0 --tun absent0", WRONG_USAGE, "another name");
}

#[test]
fn the_host_interface_needs_one_proper_name_or_none() {
    assert_run_refused("--link absent0 --tun hop1 --no-tun", WRONG_USAGE, "--no-tun");
    assert_run_refused("--link absent0 --tun a-name-too-long-for-linux", WRONG_USAGE, "15 bytes");
}

#[test]
fn a_node_has_a_key_or_runs_open_but_not_both() {
    assert_run_refused("--link absent0 --key-file mesh.key", WRONG_USAGE, "--key-file");
}

#[test]
fn a_prefix_needs_a_host_interface_and_no_host_bits() {
    for flag in ["--link absent0 --route", "--link absent0 --announce"] {
        assert_run_refused(&format!("{flag} 192.168.1.7/24"), WRONG_USAGE, "192.168.1.0/24");
        assert_run_refused(&format!("{flag} ::/0 --no-tun"), WRONG_USAGE, "--no-tun");
    }
}

#[test]
fn loopback_is_no_link() {
    assert_run_refused("--link lo", FAILURE, "lo is a loopback interface");
}

#[test]
fn asking_where_no_node_runs_says_how_to_start_one() {
    for command in [
        "status",
        "neighbours",
        "routes --json",
        "events",
        "events --follow",
        "prefixes",
        "netjson",
        "trace 10.42.0.2",
    ] {
        assert_refused(command, FAILURE, "start one with `hopwise run`");
    }
}
