//! The routers that are compared.

use std::fmt;
use std::time::Duration;

use hopwise_tests::{Network, Process, babeld, hopwise};

/// A router with its settings. The order is that of the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contender {
    #[default]
    Hopwise,
    Babeld {
        hello: Duration,
    },
}

impl Contender {
    /// Sets the hosts up. This is no part of the router's start, and is not timed.
    pub(crate) fn prepare(self, network: &Network) {
        if let Self::Babeld { .. } = self {
            network.hosts().iter().for_each(babeld::prepare);
        }
    }

    /// Starts the router on every host, without waiting for it. The first process is A's.
    pub(crate) fn spawn(self, network: &Network) -> Vec<Process> {
        let spawn = |host| match self {
            Self::Hopwise => hopwise::spawn(host, &[]),
            Self::Babeld { hello } => babeld::spawn(host, hello),
        };
        network.hosts().iter().map(spawn).collect()
    }

    /// How long it needs, once one path works, to learn of the others.
    pub(crate) fn settling_time(self) -> Duration {
        match self {
            Self::Hopwise => Duration::ZERO,
            Self::Babeld { hello } => hello * 2,
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hopwise => write!(f, "hopwise"),
            Self::Babeld { hello: babeld::DEFAULT_HELLO } => write!(f, "babeld, defaults"),
            Self::Babeld { hello } => write!(f, "babeld, hello {} s", hello.as_secs_f64()),
        }
    }
}
