//! The routers that are compared.

use std::fmt;
use std::sync::LazyLock;
use std::time::Duration;

use hopwise_tests::hopwise::Control;
use hopwise_tests::{Host, Network, Process, babeld, hopwise};

static KEY: LazyLock<String> = LazyLock::new(hopwise::keygen);

/// A router with its settings. The order is that of the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contender {
    #[default]
    Hopwise,
    HopwiseWithKeys,
    Babeld {
        hello: Duration,
    },
}

impl Contender {
    pub(crate) const BABELD: Self = Self::Babeld { hello: babeld::DEFAULT_HELLO };
    pub(crate) const FAST_BABELD: Self = Self::Babeld { hello: Duration::from_millis(100) };

    pub(crate) fn is_hopwise(self) -> bool {
        !matches!(self, Self::Babeld { .. })
    }

    /// Sets the hosts up. This is no part of the router's start, and is not timed.
    pub(crate) fn prepare(self, network: &Network) {
        if let Self::Babeld { .. } = self {
            network.hosts().iter().for_each(babeld::prepare);
        } else {
            LazyLock::force(&KEY);
        }
    }

    /// Starts the router on every host, without waiting for it. The first process is A's.
    pub(crate) fn spawn(self, network: &Network) -> Vec<Process> {
        network.hosts().iter().map(|host| self.spawn_on(host)).collect()
    }

    pub(crate) fn spawn_on(self, host: &Host) -> Process {
        match self {
            Self::Hopwise => hopwise::spawn(host, &[]),
            Self::HopwiseWithKeys => {
                hopwise::spawn(host, &["--key-file", &hopwise::key_file(host, &[&KEY])])
            }
            Self::Babeld { hello } => babeld::spawn(host, hello),
        }
    }

    /// Whether a router that was spawned on `host` has finished starting.
    pub(crate) fn is_ready(self, host: &Host) -> bool {
        match self {
            Self::Hopwise | Self::HopwiseWithKeys => {
                Control(host).ask(&["status"]).status.success()
            }
            Self::Babeld { .. } => babeld::is_running(host),
        }
    }

    /// How long it needs, once one path works, to learn of the others.
    pub(crate) fn settling_time(self) -> Duration {
        match self {
            Self::Hopwise | Self::HopwiseWithKeys => Duration::ZERO,
            Self::Babeld { hello } => hello * 2,
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hopwise => write!(f, "hopwise"),
            Self::HopwiseWithKeys => write!(f, "hopwise with keys"),
            Self::Babeld { hello: babeld::DEFAULT_HELLO } => write!(f, "babeld, defaults"),
            Self::Babeld { hello } => write!(f, "babeld, hello {} s", hello.as_secs_f64()),
        }
    }
}
