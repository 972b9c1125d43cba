//! The routers that are compared on radios.

use std::fmt;
use std::time::Duration;

use clap::ValueEnum;
use hopwise_tests::hopwise::{self, IBSS, MONITOR};
use hopwise_tests::{Network, Process, kernel_mesh};

/// What a monitor link asks for, and 802.11's default. The kernel's rate control would choose others.
const ATTEMPTS: u8 = 7;

/// Ten times the beacons, by which peers meet, and a path sought afresh every second, not every four.
const QUICK_80211S: &str =
    "beacon-interval 100 mesh_hwmp_active_path_timeout=2000 mesh_min_discovery_timeout=50";

/// A router with its settings. The order is that of the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(crate) enum Router {
    /// hopwise on monitor links
    #[default]
    Monitor,
    /// hopwise on wifi links, in an IBSS
    Wifi,
    /// The kernel's 802.11s, at its defaults
    Hwmp,
    /// 802.11s with more beacons, and paths renewed each second
    HwmpTuned,
    /// batman-adv, at its default of an originator message a second
    Batman,
    /// batman-adv with ten a second
    BatmanTuned,
}

impl Router {
    /// Sets every host's radio up and starts the router, without waiting for it.
    pub(super) fn start(self, network: &Network) -> Vec<Process> {
        let hosts = network.hosts().iter();
        if self != Self::Monitor {
            hosts.clone().for_each(|host| network.air().set_attempt_limit(host.id, ATTEMPTS));
        }
        match self {
            Self::Monitor => return hosts.map(|host| hopwise::spawn(host, MONITOR)).collect(),
            Self::Wifi => return hosts.map(|host| hopwise::spawn(host, IBSS)).collect(),
            Self::Hwmp => kernel_mesh::start_80211s(network, ""),
            Self::HwmpTuned => kernel_mesh::start_80211s(network, QUICK_80211S),
            Self::Batman => kernel_mesh::start_batman(network, Duration::from_secs(1)),
            Self::BatmanTuned => kernel_mesh::start_batman(network, Duration::from_millis(100)),
        }
        Vec::new()
    }

    /// How long it needs from its start to know all that it will about a network with no traffic.
    pub(super) fn settling_time(self) -> Duration {
        Duration::from_secs(match self {
            Self::Monitor | Self::Wifi | Self::Hwmp | Self::HwmpTuned => 5,
            // It judges a link by the last 64 originator messages.
            Self::Batman => 80,
            Self::BatmanTuned => 8,
        })
    }
}

impl fmt::Display for Router {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Monitor => "hopwise, monitor",
            Self::Wifi => "hopwise, wifi",
            Self::Hwmp => "802.11s, defaults",
            Self::HwmpTuned => "802.11s, tuned",
            Self::Batman => "batman-adv, defaults",
            Self::BatmanTuned => "batman-adv, tuned",
        })
    }
}
