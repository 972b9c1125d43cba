//! How a user names a link.

use std::fmt::Display;
use std::str::FromStr;

use hopwise_stack::Config;

use super::set::MAX_LINKS;
use super::{LinkError, LinkRights};
use crate::radio::{Channel, Mode, Rate, Setup};
use crate::{InterfaceName, InterfaceNameError};

/// A link as given to `--link`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkSpec {
    /// Raw frames on an Ethernet interface: `eth0` or `ethernet:eth0`.
    Ethernet(InterfaceName),
    /// Injected 802.11 frames on a radio in monitor mode: `monitor:wlan0`.
    Monitor(InterfaceName, RadioOptions),
    /// Raw frames on a radio in IBSS or mesh-point mode: `wifi:wlan0`.
    Wifi(InterfaceName, RadioOptions),
}

/// What may follow a radio's name, as in `wifi:wlan0,channel=6,rate=12`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RadioOptions {
    /// With a channel, the node sets the radio up itself, whenever it appears.
    pub channel: Option<Channel>,
    /// The bit rate, if not the one that the radio was set up with.
    pub rate: Option<Rate>,
    /// The mode to set a `wifi` link's radio to, if not IBSS.
    pub mode: Option<Mode>,
    /// Whether to set the radio up even if it is in use.
    pub take_over: bool,
}

/// Why a string does not name a link.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkSpecError {
    /// What stands before the colon is not a kind of link that this version has.
    #[error(
        "links of kind {0:?} are not supported by this version; give eth0, ethernet:eth0, monitor:wlan0 or wifi:wlan0"
    )]
    UnsupportedKind(String),
    /// No interface could have that name.
    #[error(transparent)]
    Name(#[from] InterfaceNameError),
    /// One of a radio's options is wrong.
    #[error("in the option {option:?}: {cause}")]
    Option {
        /// The option as it was given.
        option: String,
        /// What is wrong with it.
        cause: String,
    },
    /// An option says how to set the radio up, but there is no channel to set it up on.
    #[error("`{0}` is for setting the radio up, which needs a channel; add one, as in channel=1")]
    NeedsChannel(&'static str),
}

impl LinkSpec {
    /// What the link is called in reports and logs. No two links of a node share a name.
    pub fn name(&self) -> String {
        self.device().to_string()
    }

    /// The interface that the link takes for itself, if it takes one.
    pub fn interface(&self) -> Option<&InterfaceName> {
        Some(self.device())
    }

    /// What the node must keep after its start, to open this link again.
    pub fn rights(&self) -> LinkRights {
        LinkRights { net_raw: true, net_admin: self.setup().is_some(), net_bind_service: false }
    }

    /// Finds the mistakes in a node's links that show without looking at the machine.
    pub fn check_all(specs: &[Self], _node: &Config) -> Result<(), LinkError> {
        if !(1..=MAX_LINKS).contains(&specs.len()) {
            return Err(LinkError::Count(specs.len()));
        }
        let mut names = std::collections::BTreeSet::new();
        match specs.iter().find(|spec| !names.insert(spec.name())) {
            Some(spec) => Err(LinkError::Repeated(spec.name())),
            None => Ok(()),
        }
    }

    pub(super) fn device(&self) -> &InterfaceName {
        match self {
            Self::Ethernet(name) | Self::Monitor(name, _) | Self::Wifi(name, _) => name,
        }
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Ethernet(_) => "ethernet",
            Self::Monitor(..) => "monitor",
            Self::Wifi(..) => "wifi",
        }
    }

    pub(crate) fn radio_options(&self) -> Option<&RadioOptions> {
        match self {
            Self::Ethernet(_) => None,
            Self::Monitor(_, options) | Self::Wifi(_, options) => Some(options),
        }
    }

    /// How to set the radio up, if that is left to the node.
    pub(crate) fn setup(&self) -> Option<Setup> {
        let options = self.radio_options()?;
        let mode = match self {
            Self::Monitor(..) => Mode::Monitor,
            _ => options.mode.unwrap_or(Mode::Ibss),
        };
        let mut setup = Setup::new(mode, options.channel?);
        (setup.rate, setup.take_over) = (options.rate, options.take_over);
        Some(setup)
    }
}

impl FromStr for LinkSpec {
    type Err = LinkSpecError;

    fn from_str(spec: &str) -> Result<Self, Self::Err> {
        let (kind, rest) = spec.split_once(':').unwrap_or(("ethernet", spec));
        let (name, options) = rest.split_once(',').unwrap_or((rest, ""));
        match kind.to_ascii_lowercase().as_str() {
            "ethernet" => Ok(Self::Ethernet(rest.parse()?)),
            "monitor" => Ok(Self::Monitor(name.parse()?, RadioOptions::parse(options, true)?)),
            "wifi" => Ok(Self::Wifi(name.parse()?, RadioOptions::parse(options, false)?)),
            _ => Err(LinkSpecError::UnsupportedKind(kind.to_owned())),
        }
    }
}

impl RadioOptions {
    fn parse(list: &str, is_monitor: bool) -> Result<Self, LinkSpecError> {
        let mut options = Self::default();
        for option in list.split(',').map(str::trim).filter(|option| !option.is_empty()) {
            options
                .add(&option.to_ascii_lowercase(), is_monitor)
                .map_err(|cause| LinkSpecError::Option { option: option.to_owned(), cause })?;
        }
        match options {
            Self { channel: Some(_), .. } => Ok(options),
            Self { take_over: true, .. } => Err(LinkSpecError::NeedsChannel("take-over")),
            Self { mode: Some(_), .. } => Err(LinkSpecError::NeedsChannel("mode")),
            // Only a monitor's rate goes with each frame.
            Self { rate: Some(_), .. } if !is_monitor => Err(LinkSpecError::NeedsChannel("rate")),
            _ => Ok(options),
        }
    }

    fn add(&mut self, option: &str, is_monitor: bool) -> Result<(), String> {
        match option.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
            Some(("channel", value)) => set_once(&mut self.channel, value)?,
            Some(("rate", value)) => set_once(&mut self.rate, value)?,
            Some(("mode", value)) => set_once(&mut self.mode, value)?,
            None if option == "take-over" => self.take_over = true,
            _ => {
                return Err(
                    "a radio's options are channel=N, rate=MBIT, mode=MODE and take-over".into()
                );
            }
        }
        match self.mode {
            Some(mode) if (mode == Mode::Monitor) != is_monitor => {
                Err("`monitor:` takes monitor mode, and `wifi:` takes ibss or mesh-point".into())
            }
            _ => Ok(()),
        }
    }
}

fn set_once<T: FromStr<Err: Display>>(option: &mut Option<T>, value: &str) -> Result<(), String> {
    match option.replace(value.parse().map_err(|cause: T::Err| cause.to_string())?) {
        Some(_) => Err("it is given twice".into()),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_name_is_an_ethernet_link() {
        let expected = Ok(LinkSpec::Ethernet("eth0".parse().unwrap()));
        assert_eq!("eth0".parse(), expected);
        assert_eq!("ethernet:eth0".parse(), expected);
    }

    #[test]
    fn another_kind_is_refused_by_name() {
        for (spec, kind) in [("lora:tty0", "lora"), ("udp:[::1]:4000", "udp"), (":eth0", "")] {
            let expected = LinkSpecError::UnsupportedKind(kind.to_owned());
            assert_eq!(spec.parse::<LinkSpec>(), Err(expected));
        }
    }

    #[test]
    fn a_kind_needs_an_interface() {
        for spec in ["ethernet:", "wifi:", "monitor:,channel=1"] {
            assert_eq!(spec.parse::<LinkSpec>(), Err(InterfaceNameError::Missing.into()));
        }
    }

    #[test]
    fn only_a_channel_leaves_the_set_up_to_the_node() {
        let setup = |spec: &str| spec.parse::<LinkSpec>().unwrap().setup();
        assert_eq!(setup("monitor:wlan0,rate=12"), None);
        assert_eq!(setup("monitor:wlan0,channel=6").unwrap().mode, Mode::Monitor);
        assert_eq!(setup("wifi:wlan0,channel=6").unwrap().mode, Mode::Ibss);

        let mut expected = Setup::new(Mode::MeshPoint, "36".parse().unwrap());
        (expected.rate, expected.take_over) = (Some("24".parse().unwrap()), true);
        assert_eq!(
            setup("WiFi:wlan0, Channel=36, mode=Mesh-Point,rate = 24,take-over,"),
            Some(expected)
        );
    }

    #[test]
    fn a_wrong_option_is_named() {
        for (spec, expected) in [
            ("wifi:wlan0,chanel=1", "\"chanel=1\": a radio's options are"),
            ("wifi:wlan0,channel=1,channel=6", "\"channel=6\": it is given twice"),
            ("wifi:wlan0,channel=one", "\"channel=one\""),
            ("wifi:wlan0,channel=1,mode=monitor", "takes ibss or mesh-point"),
            ("monitor:wlan0,channel=1,mode=ibss", "takes monitor mode"),
            ("wifi:wlan0,rate=12", "`rate` is for setting the radio up"),
            ("monitor:wlan0,take-over", "needs a channel"),
        ] {
            let message = spec.parse::<LinkSpec>().unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
