//! Whether a link can carry frames, and if not, why.

use std::fmt;

use hopwise_stack::{LinkAddress, MIN_LINK_MTU};

use super::ethernet::MAX_MTU;
use crate::os::netlink::Interface;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum State {
    Up {
        mac: [u8; 6],
        mtu: usize,
    },
    NoCarrier {
        mtu: usize,
    },
    Down {
        mtu: usize,
    },
    Missing,
    /// The interface is there, but cannot serve, for the reason given.
    Unusable(String),
}

impl State {
    pub(super) fn of(interface: &Interface, mac: [u8; 6]) -> Self {
        let mtu = interface.mtu.min(MAX_MTU);
        if mtu < MIN_LINK_MTU {
            Self::Unusable(format!("its MTU is {mtu}; raise that to {MIN_LINK_MTU} or more"))
        } else if interface.running {
            Self::Up { mac, mtu }
        } else if interface.enabled {
            Self::NoCarrier { mtu }
        } else {
            Self::Down { mtu }
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Up { .. } => "up",
            Self::NoCarrier { .. } => "no_carrier",
            Self::Down { .. } => "down",
            Self::Missing => "missing",
            Self::Unusable(_) => "unusable",
        }
    }

    pub(super) fn mtu(&self) -> Option<usize> {
        match self {
            Self::Up { mtu, .. } | Self::NoCarrier { mtu } | Self::Down { mtu } => Some(*mtu),
            Self::Missing | Self::Unusable(_) => None,
        }
    }
}

/// The rest of a sentence that starts with the link's name.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Up { mac, mtu } => {
                write!(f, "is up, with address {} and MTU {mtu}", LinkAddress::from(*mac))
            }
            Self::NoCarrier { .. } => write!(f, "has no carrier; it will be used when it has one"),
            Self::Down { .. } => write!(f, "is down; it will be used once `ip link` sets it up"),
            Self::Missing => write!(f, "is missing; it will be used when it appears"),
            Self::Unusable(reason) => write!(f, "cannot be used: {reason}"),
        }
    }
}
