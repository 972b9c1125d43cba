//! hopwise nodes on the hosts of a network.

use std::collections::BTreeMap;
use std::process::{Command, ExitStatus};
use std::thread;

use nix::sys::signal::Signal;

use super::{Control, node_command};
use crate::{HostId, Network, Outcome, Process, wait_for, wait_until};

/// The running nodes of a [`Network`].
///
/// Dropping it fails the test if a node has exited by itself. When a test fails, each node's
/// status, tables and log are printed.
pub struct Mesh<'a> {
    network: &'a Network,
    nodes: BTreeMap<HostId, Process>,
}

impl<'a> Mesh<'a> {
    /// A mesh with no node running yet.
    pub fn empty(network: &'a Network) -> Self {
        Self { network, nodes: BTreeMap::new() }
    }

    /// Starts a node on every host, and waits until all are ready.
    pub fn start(network: &'a Network) -> Self {
        Self::start_with(network, &[])
    }

    /// Like [`start`](Self::start), with extra flags for every node.
    pub fn start_with(network: &'a Network, flags: &[&str]) -> Self {
        let mut mesh = Self::empty(network);
        for host in network.hosts() {
            mesh.start_node(host.id, flags);
        }
        mesh
    }

    /// Starts a node with extra flags, and waits until `status` says that it is ready.
    pub fn start_node(&mut self, id: HostId, flags: &[&str]) {
        self.start_command(id, &mut node_command(&self.network[id], flags));
    }

    /// Likewise, with a whole command that gives the node its usual [`socket`](super::socket).
    pub fn start_command(&mut self, id: HostId, command: &mut Command) {
        let mut process = Process::spawn(format!("hopwise on {id}"), command);
        wait_until("the node is ready", || {
            assert!(process.is_running(), "the node on {id} exited as it started");
            self.node(id).ask(&["status"]).status.success()
        });
        self.nodes.insert(id, process);
    }

    /// Sends a node SIGHUP, and waits until it has taken its new settings or says why not.
    pub fn reload(&mut self, id: HostId) -> Result<(), String> {
        let before = self.node(id).status().reloads;
        self.nodes.get_mut(&id).expect("the node was started").signal(Signal::SIGHUP);
        wait_for("the reload ends", || {
            let now = self.node(id).status().reloads;
            let has_ended = (now.succeeded, now.failed) != (before.succeeded, before.failed);
            has_ended.then(|| now.error.map_or(Ok(()), Err))
        })
    }

    /// Adds a monitor interface beside a node's radio, and waits until the node listens on it.
    #[track_caller]
    pub fn add_monitor_beside(&self, id: HostId) {
        let host = &self.network[id];
        host.add_monitor_interface();
        // A question would wake the node, which must notice by itself.
        wait_until(&format!("{id} listens on its monitor"), || {
            !host.packet_sockets("mon0").is_empty()
        });
    }

    /// Waits until a node's log has `text`.
    #[track_caller]
    pub fn wait_for_log(&self, id: HostId, text: &str) {
        wait_until(&format!("{id} logs {text:?}"), || self.process(id).log().contains(text));
    }

    /// Ends a node with SIGKILL, which leaves it no time to tell anyone.
    pub fn kill(&mut self, id: HostId) {
        let mut process = self.remove(id);
        assert!(process.is_running(), "the node on {id} had already exited");
    }

    /// Ends a node with SIGTERM.
    pub fn terminate(&mut self, id: HostId) -> ExitStatus {
        self.remove(id).terminate()
    }

    /// The commands that ask a node about itself.
    pub fn node(&self, id: HostId) -> Control<'a> {
        Control(&self.network[id])
    }

    /// A node's process.
    pub fn process(&self, id: HostId) -> &Process {
        &self.nodes[&id]
    }

    fn remove(&mut self, id: HostId) -> Process {
        self.nodes.remove(&id).expect("the node was started")
    }

    fn print_state(&self, id: HostId) {
        for command in ["status", "neighbours", "routes", "events"] {
            let Outcome { stdout, stderr, .. } = self.node(id).ask(&[command]);
            eprintln!("--- {command} of {id} ---\n{stdout}{stderr}");
        }
    }
}

impl Drop for Mesh<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.nodes.keys().for_each(|&id| self.print_state(id));
            return;
        }
        for (id, process) in &mut self.nodes {
            assert!(process.is_running(), "the node on {id} exited by itself");
        }
    }
}
