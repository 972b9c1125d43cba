//! Why a radio could not be looked at or set up. Each message says what to do about it.

use std::io;

use nix::libc;

use super::{Channel, Mode, Rate, list};
use crate::InterfaceName;

/// Why a string is no mode, channel or rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum ParseError {
    #[error("the modes are monitor, ibss and mesh-point")]
    Mode,

    #[error(
        "give a channel of the 2.4 or 5 GHz band, by its number (1 to 14, 32 to 177) or its frequency (as in 2412)"
    )]
    Channel,

    #[error("the rates are 1, 2, 5.5, 6, 9, 11, 12, 18, 24, 36, 48 and 54 Mbit/s")]
    Rate,
}

/// Why a radio could not be looked at or set up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum RadioError {
    #[error("there is no interface {name}; {}", name_radios(.radios))]
    Missing { name: InterfaceName, radios: Vec<String> },

    #[error(
        "{name} is not an 802.11 radio{}; {}",
        if *.is_ethernet { format!(", and needs no set-up to serve as --link {name}") } else { String::new() },
        name_radios(.radios)
    )]
    NotRadio { name: InterfaceName, is_ethernet: bool, radios: Vec<String> },

    #[error(
        "{name} is in use: {}. To end that, give `hopwise radio` the flag --take-over, or add `,take-over` to the --link",
        .uses.join("; ")
    )]
    InUse { name: InterfaceName, uses: Vec<String> },

    #[error("{name} has no {mode} mode; of the modes that hopwise can use, it has {}", list(.modes))]
    NoSuchMode { name: InterfaceName, mode: Mode, modes: Vec<Mode> },

    #[error("{name} cannot send on channel {channel}: {cause}; it can on {}", list(.open))]
    ClosedChannel { name: InterfaceName, channel: Channel, cause: &'static str, open: Vec<Channel> },

    #[error("{name} has no rate of {rate} Mbit/s on channel {channel}; it has {}", list(.rates))]
    NoSuchRate { name: InterfaceName, channel: Channel, rate: Rate, rates: Vec<Rate> },

    #[error("in {mode} mode, the MTU of {name} must be from {least} to {most}, not {mtu}")]
    Mtu { name: InterfaceName, mode: Mode, mtu: usize, least: usize, most: usize },

    #[error(
        "the monitor beside {name} needs the name {monitor}, which another interface has; rename or delete that one"
    )]
    NameTaken { name: InterfaceName, monitor: String },

    #[error("{name} is blocked by rfkill; {remedy}")]
    Blocked { name: InterfaceName, remedy: &'static str },

    #[error(
        "setting {0} up needs CAP_NET_ADMIN; run hopwise as root, or grant it the rights with `setcap cap_net_raw,cap_net_admin+ep PATH-TO-HOPWISE`"
    )]
    NeedsNetAdmin(InterfaceName),

    #[error(
        "{name}: cannot {action}, as its radio is busy; set down the radio's other interfaces, which `iw dev` lists"
    )]
    Busy { name: InterfaceName, action: &'static str },

    #[error("{name}: cannot {action}: {cause}; the kernel's log (`dmesg`) may say why")]
    System { name: InterfaceName, action: &'static str, cause: io::Error },
}

impl RadioError {
    /// For `map_err`: explains why the kernel refused to do this with that interface.
    pub(super) fn failed(
        name: &InterfaceName,
        action: &'static str,
    ) -> impl FnOnce(io::Error) -> Self {
        let name = name.clone();
        move |cause| match cause.raw_os_error() {
            Some(libc::EPERM) => Self::NeedsNetAdmin(name),
            Some(libc::ERFKILL) => Self::Blocked { name, remedy: "`rfkill list` shows how" },
            Some(libc::EBUSY) => Self::Busy { name, action },
            _ => Self::System { name, action, cause },
        }
    }
}

fn name_radios(radios: &[String]) -> String {
    match radios {
        [] => {
            "no radio is here: if one is plugged in, `dmesg` may name a missing driver or firmware"
                .to_owned()
        }
        _ => format!("the radios here are {}", list(radios)),
    }
}
