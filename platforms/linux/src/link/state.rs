//! Whether a link can carry frames, and if not, why.

use std::fmt;

use hopwise_stack::{LinkConfig, MIN_LINK_MTU};
use log::Level;

use super::LinkSpec;
use crate::os::netlink::Interface;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum State {
    Up(LinkConfig),
    NoCarrier {
        mtu: usize,
    },
    Down {
        mtu: usize,
    },
    Missing,
    /// The machine does not have the address that the link is to listen on.
    NoAddress,
    /// The interface is there, but cannot serve, for the reason given.
    Unusable(String),
}

impl State {
    pub(super) fn of(interface: &Interface, config: LinkConfig) -> Self {
        let mtu = config.mtu;
        if mtu < MIN_LINK_MTU {
            let least = MIN_LINK_MTU + interface.mtu - mtu;
            Self::Unusable(format!("its MTU is {}; raise that to {least} or more", interface.mtu))
        } else if interface.running {
            Self::Up(config)
        } else if interface.enabled {
            Self::NoCarrier { mtu }
        } else {
            Self::Down { mtu }
        }
    }

    pub(super) fn with_options_of(mut self, spec: &LinkSpec) -> Self {
        if let Self::Up(config) = &mut self {
            (config.cost, config.range_m) = (spec.cost(), spec.range_m());
        }
        self
    }

    pub(super) fn level(&self) -> Level {
        if self.config().is_some() { Level::Info } else { Level::Warn }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Up(_) => "up",
            Self::NoCarrier { .. } => "no_carrier",
            Self::Down { .. } => "down",
            Self::Missing | Self::NoAddress => "missing",
            Self::Unusable(_) => "unusable",
        }
    }

    pub(super) fn config(&self) -> Option<&LinkConfig> {
        match self {
            Self::Up(config) => Some(config),
            _ => None,
        }
    }

    pub(super) fn reason(&self) -> Option<String> {
        match self {
            Self::Unusable(reason) => Some(reason.clone()),
            _ => None,
        }
    }

    pub(super) fn mtu(&self) -> Option<usize> {
        match self {
            Self::Up(LinkConfig { mtu, .. }) | Self::NoCarrier { mtu } | Self::Down { mtu } => {
                Some(*mtu)
            }
            Self::Missing | Self::NoAddress | Self::Unusable(_) => None,
        }
    }
}

/// The rest of a sentence that starts with the link's name.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Up(LinkConfig { address, mtu, cost: cost @ 2.., .. }) => {
                write!(f, "is up, with address {address}, MTU {mtu} and cost {cost}")
            }
            Self::Up(LinkConfig { address, mtu, .. }) => {
                write!(f, "is up, with address {address} and MTU {mtu}")
            }
            Self::NoCarrier { .. } => write!(f, "has no carrier; it will be used when it has one"),
            Self::Down { .. } => write!(f, "is down; it will be used once it is set up"),
            Self::Missing => write!(f, "is missing; it will be used when it appears"),
            Self::NoAddress => {
                write!(f, "is missing its address; it will be used when an interface has that")
            }
            Self::Unusable(reason) => write!(f, "cannot be used: {reason}"),
        }
    }
}
