//! Bulk TCP, as fast as it will go.

use std::net::IpAddr;

use crate::{Host, Process, wait_until};

/// Runs iperf3 for `seconds` to `server`, at `address`, and returns the bytes that it received.
#[track_caller]
pub fn iperf3(client: &Host, server: &Host, address: IpAddr, seconds: u32) -> u64 {
    iperf3_with(client, server, address, seconds, "")
}

/// The same, with more flags for the client.
#[track_caller]
pub fn iperf3_with(
    client: &Host,
    server: &Host,
    address: IpAddr,
    seconds: u32,
    flags: &str,
) -> u64 {
    let listener = Process::spawn(
        "the iperf3 server",
        server.command("iperf3").args(["--server", "--one-off", "--forceflush"]),
    );
    wait_until("iperf3 listens", || listener.log().contains("listening"));

    // The congestion control is named because the default varies, and moves the results a lot.
    let report = client.run(&format!(
        "timeout {} iperf3 --client {address} --time {seconds} --congestion cubic --json {flags}",
        seconds + 60
    ));
    let json: serde_json::Value = serde_json::from_str(&report).expect("iperf3 prints JSON");
    match json["end"]["sum_received"]["bytes"].as_u64() {
        Some(bytes) if json["error"].is_null() => bytes,
        _ => panic!("iperf3 failed: {report}"),
    }
}
