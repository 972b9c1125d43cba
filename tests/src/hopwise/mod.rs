//! The hopwise binary, driven as a user would drive it.

mod control;
mod keys;
mod mesh;
mod replay;

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

pub use control::{
    Announcement, Conflict, Control, Event, HealthCheck, Hop, Link, Neighbour, NeighbourState,
    Position, Prefix, Reloads, Route, Status, Successor, Trace,
};
pub use keys::{key_file, keygen};
pub use mesh::Mesh;
pub use replay::{Replay, courses, replay};

use crate::{Host, Outcome, Process, repository};

/// The interface that a node creates for its host.
pub const TUN: &str = "hop0";

/// The flags with which a node sets its host's [radio](crate::RADIO) up as a monitor, and uses it.
pub const MONITOR: &[&str] = &["--link", "monitor:wlan0,channel=1"];
/// Likewise, as a member of an IBSS.
pub const IBSS: &[&str] = &["--link", "wifi:wlan0,channel=1,mode=ibss"];
/// Likewise, as a mesh point.
pub const MESH_POINT: &[&str] = &["--link", "wifi:wlan0,channel=1,mode=mesh-point"];

/// The binary under test: `HOPWISE_BINARY`, or else the release build.
pub fn binary() -> PathBuf {
    let release = || repository().join("target/release/hopwise");
    let path = env::var_os("HOPWISE_BINARY").map_or_else(release, PathBuf::from);
    assert!(path.exists(), "{} is missing: run `cargo build --release`", path.display());
    path
}

/// Runs `hopwise` on `host` to its end, with `arguments` split at spaces.
pub fn try_run(host: &Host, arguments: &str) -> Outcome {
    Outcome::of(host.command(binary()).args(arguments.split_whitespace()))
}

/// Like [`try_run`], for a command that must succeed. Returns its standard output.
#[track_caller]
pub fn run(host: &Host, arguments: &str) -> String {
    try_run(host, arguments).expect_success()
}

/// Like [`run`], with `--json`.
#[track_caller]
pub fn json(host: &Host, arguments: &str) -> serde_json::Value {
    control::parse(&run(host, &format!("{arguments} --json")))
}

/// Like [`try_run`], with no capabilities.
pub fn try_run_unprivileged(host: &Host, arguments: &str) -> Outcome {
    let mut command = host.command("setpriv");
    command.args(["--bounding-set=-all", "--inh-caps=-all"]).arg(binary());
    Outcome::of(command.args(arguments.split_whitespace()))
}

/// Where the node on `host` has its control socket.
pub fn socket(host: &Host) -> PathBuf {
    host.file("hopwise.sock")
}

/// The arguments that run a node on `host`, with both its addresses and all its links.
pub fn run_arguments(host: &Host) -> Vec<OsString> {
    let mut arguments = vec!["run".into(), "--open".into()];
    let mut add = |flag: &str, value: OsString| arguments.extend([flag.into(), value]);
    add("--address", format!("{}/16", host.id.ipv4()).into());
    add("--address", format!("{}/64", host.id.ipv6()).into());
    add("--socket", socket(host).into());
    for link in &host.links {
        add("--link", link.into());
    }
    arguments
}

/// Starts a node on `host` with extra `flags`, and does not wait for it.
pub fn spawn(host: &Host, flags: &[&str]) -> Process {
    Process::spawn(format!("hopwise on {}", host.id), &mut node_command(host, flags))
}

/// The command that runs a node on `host`. It is open unless the extra `flags` give it a key.
pub fn node_command(host: &Host, flags: &[&str]) -> Command {
    let mut command = host.command(binary());
    let mut arguments = run_arguments(host);
    if flags.contains(&"plain-ip") {
        // That framing carries only IPv4.
        let ipv6 =
            arguments.iter().rposition(|argument| argument == "--address").expect("it is there");
        arguments.drain(ipv6..ipv6 + 2);
    }
    if flags.contains(&"--key-file") {
        arguments.retain(|argument| argument != "--open");
    }
    command.args(arguments).args(flags);
    command
}
