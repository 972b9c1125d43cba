//! The daemons of one run: starting and killing them, and keeping what each knew before it died.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use hopwise_tests::hopwise::Control;
use hopwise_tests::{HostId, Network, Process, babeld, wait_until};

use crate::contender::Contender;

/// The name under which hopwise counts packets that ran out their hop limit.
pub(super) const HOP_LIMIT: &str = "hop_limit";

pub(super) struct Fleet<'a> {
    contender: Contender,
    network: &'a Network,
    logs: Option<&'a Path>,
    daemons: BTreeMap<HostId, Process>,
    remains: Remains,
}

/// What the daemons left behind, those that were killed included.
#[derive(Default)]
pub(super) struct Remains {
    /// The host and the log of each that ended by itself, or no longer answered.
    pub(super) crashes: Vec<(HostId, String)>,
    /// By reason, and then by host.
    pub(super) drops: BTreeMap<String, BTreeMap<HostId, u64>>,
}

impl<'a> Fleet<'a> {
    /// Starts a daemon on every host, and waits until the mesh is ready for traffic.
    pub(super) fn start(
        contender: Contender,
        network: &'a Network,
        logs: Option<&'a Path>,
    ) -> Self {
        contender.prepare(network);
        let mut fleet = Self {
            contender,
            network,
            logs,
            daemons: BTreeMap::new(),
            remains: Remains::default(),
        };
        network.hosts().iter().for_each(|host| fleet.start_daemon(host.id));
        if let Contender::Babeld { .. } = contender {
            for host in network.hosts() {
                let others = network.hosts().len() - 1;
                wait_until("babeld has every route", || babeld::routes(host) == others);
            }
        }
        fleet
    }

    pub(super) fn start_daemon(&mut self, id: HostId) {
        let host = &self.network[id];
        let mut daemon = self.contender.spawn_on(host);
        wait_until("the daemon starts", || self.contender.is_ready(host) || !daemon.is_running());
        self.daemons.insert(id, daemon);
    }

    /// Reads a daemon's counters, and then ends it with SIGKILL.
    pub(super) fn kill(&mut self, id: HostId) {
        let host = &self.network[id];
        let mut daemon = self.daemons.remove(&id).expect("only a started daemon is killed");
        self.keep_log(id, &daemon);
        if !daemon.is_running() || !self.contender.is_ready(host) {
            self.remains.crashes.push((id, daemon.log()));
        } else if self.contender.is_hopwise() {
            self.remains.add_drops(id, Control(host).status().drops);
        }
        drop(daemon);
        if let Contender::Babeld { .. } = self.contender {
            babeld::clear_remains(host);
        }
    }

    /// The resident memory of each running daemon, in bytes.
    pub(super) fn memory(&mut self) -> BTreeMap<HostId, u64> {
        let measure = |(&id, daemon): (&HostId, &mut Process)| {
            daemon.is_running().then(|| (id, daemon.resident_bytes()))
        };
        self.daemons.iter_mut().filter_map(measure).collect()
    }

    pub(super) fn finish(mut self) -> Remains {
        while let Some(&id) = self.daemons.keys().next() {
            self.kill(id);
        }
        if let Contender::Babeld { .. } = self.contender {
            for host in self.network.hosts() {
                self.remains
                    .add_drops(host.id, [(HOP_LIMIT.into(), babeld::expired_packets(host))]);
            }
        }
        self.remains
    }

    fn keep_log(&self, id: HostId, daemon: &Process) {
        let Some(folder) = self.logs else { return };
        fs::create_dir_all(folder).expect("create the folder for logs");
        let file =
            File::options().create(true).append(true).open(folder.join(format!("{}.log", id.0)));
        let written =
            file.and_then(|mut file| write!(file, "== {}\n{}", self.contender, daemon.log()));
        written.expect("keep a log");
    }
}

impl Remains {
    pub(super) fn dropped(&self, reason: &str) -> u64 {
        self.drops.get(reason).map_or(0, |by_host| by_host.values().sum())
    }

    fn add_drops(&mut self, host: HostId, drops: impl IntoIterator<Item = (String, u64)>) {
        for (reason, count) in drops.into_iter().filter(|&(_, count)| count > 0) {
            *self.drops.entry(reason).or_default().entry(host).or_default() += count;
        }
    }
}
