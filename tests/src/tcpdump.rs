//! Captures taken with the real tcpdump, and what `hopwise replay` makes of them.

use std::net::IpAddr;
use std::path::PathBuf;

use serde_json::Value;

use crate::{Host, HostId, Process, hopwise, wait_until};

/// tcpdump, writing one interface's frames to a file of its host's.
pub struct Tcpdump<'a> {
    host: &'a Host,
    process: Process,
    file: PathBuf,
}

/// The lines of a replay's JSON.
#[derive(Debug)]
pub struct Replay(Vec<Value>);

impl<'a> Tcpdump<'a> {
    /// Waits until it listens. Where it cannot run, this prints why the test is skipped.
    pub fn start(host: &'a Host, interface: &str) -> Option<Self> {
        let file = host.file(&format!("{interface}.pcap"));
        let mut command = host.command("tcpdump");
        // Without the immediate mode, the last second is lost when it stops.
        command.args(["-Z", "root", "--immediate-mode", "-s", "2048", "-B", "16384"]);
        let mut process =
            Process::spawn("tcpdump", command.args(["-i", interface, "-w"]).arg(&file));
        wait_until("tcpdump listens", || {
            process.log().contains("listening on") || !process.is_running()
        });
        if process.log().contains("Couldn't change to") {
            println!("SKIP: tcpdump does not run as the root of a user namespace");
            return None;
        }
        Some(Self { host, process, file })
    }

    /// Stops it, and replays its file with more `flags`.
    pub fn replay(mut self, flags: &str) -> Replay {
        assert!(self.process.terminate().success(), "{}", self.process.log());
        let output =
            hopwise::run(self.host, &format!("replay {} --json {flags}", self.file.display()));
        Replay(
            output
                .lines()
                .map(|line| serde_json::from_str(line).expect("a line is JSON"))
                .collect(),
        )
    }
}

impl Replay {
    /// Its lines of one kind.
    pub fn lines(&self, kind: &str) -> Vec<&Value> {
        self.0.iter().filter(|line| line["kind"] == kind).collect()
    }

    /// The summary's line for one link.
    #[track_caller]
    pub fn link(&self, from: HostId, to: HostId) -> &Value {
        let is_it = |link: &&Value| {
            link["from"] == from.ipv4().to_string() && link["to"] == to.ipv4().to_string()
        };
        self.lines("link")
            .into_iter()
            .find(is_it)
            .unwrap_or_else(|| panic!("no such link: {self:?}"))
    }

    /// The successor that is in use at its end.
    pub fn next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        let routes = self.0.last()?["routes"].as_array()?;
        let route = routes.iter().find(|route| route["destination"] == destination.to_string())?;
        let hop = route["successors"].as_array()?.iter().find(|hop| hop["in_use"] == true)?;
        hop["address"].as_str()?.parse().ok()
    }
}
