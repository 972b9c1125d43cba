//! The daemons' wall clocks are wrong, and jump. libfaketime deceives those processes alone.

use std::fs;
use std::path::Path;
use std::process::Command;

use hopwise_tests::hopwise::{key_file, keygen, node_command};
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, Host, Mesh, Network, Outcome};

fn set_clock(host: &Host, year: u32) {
    // The file is read at every look at the clock, so it must never be half written.
    fs::write(host.file("next"), format!("@{year}-01-02 00:00:00")).unwrap();
    fs::rename(host.file("next"), host.file("clock")).unwrap();
    let shown = Outcome::of(deceive(host.command("date").arg("+%Y"), &host.file("clock")));
    assert_eq!(shown.expect_success().trim(), year.to_string(), "libfaketime is at work");
}

fn deceive<'a>(command: &'a mut Command, clock: &Path) -> &'a mut Command {
    command.env("LD_PRELOAD", "/usr/$LIB/faketime/libfaketimeMT.so.1");
    command.env("FAKETIME_TIMESTAMP_FILE", clock).env("FAKETIME_NO_CACHE", "1");
    command.env("FAKETIME_DONT_FAKE_MONOTONIC", "1")
}

#[test]
fn a_sealed_mesh_carries_traffic_across_steps_and_a_restart_at_1970() {
    let network = Network::new(3, &[(A, B), (B, C)]);
    let keys = key_file(&network[A], &[&keygen()]);
    let mut mesh = Mesh::empty(&network);
    let start = |mesh: &mut Mesh, host: &Host, year| {
        set_clock(host, year);
        let mut command = node_command(host, &["--key-file", &keys]);
        mesh.start_command(host.id, deceive(&mut command, &host.file("clock")));
    };
    for (host, year) in network.hosts().iter().zip([1970, 2030, 2001]) {
        start(&mut mesh, host, year);
    }

    let probe = Probe::start(&network[A], &network[C]);
    for (host, year) in [(A, 2037), (B, 1970), (C, 2036), (A, 1971), (B, 2030)] {
        probe.wait_for_more(50);
        set_clock(&network[host], year);
    }
    probe.wait_for_more(50);
    probe.finish().assert_exactly_once();

    let probe = Probe::start(&network[A], &network[C]);
    for host in [B, C] {
        probe.wait_for_more(50);
        mesh.kill(host);
        start(&mut mesh, &network[host], 1970);
    }
    probe.wait_for_more(50);
    // The uptime would be decades, had the node looked at its wall clock.
    assert!(mesh.node(A).events().iter().all(|event| event.time_s < 3600.0));
}
