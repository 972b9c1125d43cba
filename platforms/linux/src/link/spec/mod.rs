//! How a user names a link.

mod endpoint;
mod error;
mod option;
mod radio;
mod range;
#[cfg(test)]
mod tests;
mod udp;

use std::collections::BTreeSet;
use std::str::FromStr;

use hopwise_stack::{Config, Switch};

use super::set::MAX_LINKS;
use super::{LinkError, LinkRights};
use crate::InterfaceName;
use crate::radio::{Mode, Setup};
pub(super) use endpoint::Endpoint;
pub use error::LinkSpecError;
use option::{Item, set_once};
pub(super) use radio::RadioOptions;
pub use range::Range;
pub(super) use udp::UdpOptions;

const FIRST_UNPRIVILEGED_PORT: u16 = 1024;

/// A link as given to `--link`, such as `eth0` or `udp:[::]:4000,192.0.2.1:4000,cost=10`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkSpec {
    pub(super) kind: Kind,
    cost: Option<u8>,
    /// `Some(None)` says that distance does not matter.
    range: Option<Option<Range>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Kind {
    /// Raw frames on an Ethernet interface.
    Ethernet(InterfaceName),
    /// Injected 802.11 frames on a radio in monitor mode.
    Monitor(InterfaceName, RadioOptions),
    /// Raw frames on a radio in IBSS or mesh-point mode.
    Wifi(InterfaceName, RadioOptions),
    /// Ethernet frames, from behind a TAP device.
    Tap(InterfaceName),
    /// Datagrams, through the kernel's sockets.
    Udp(UdpOptions),
    /// Datagrams, from the node's own IP stack behind a TUN device.
    Tun(InterfaceName, UdpOptions),
}

impl LinkSpec {
    /// What the link is called in reports and logs. No two links of a node share a name.
    pub fn name(&self) -> String {
        match &self.kind {
            Kind::Udp(udp) => format!("udp:{}", udp.listen),
            Kind::Ethernet(name) | Kind::Monitor(name, _) | Kind::Wifi(name, _) => name.to_string(),
            Kind::Tap(name) | Kind::Tun(name, _) => name.to_string(),
        }
    }

    /// The interface that the link takes for itself, if it takes one.
    pub fn interface(&self) -> Option<&InterfaceName> {
        match &self.kind {
            Kind::Udp(_) => None,
            Kind::Ethernet(name) | Kind::Monitor(name, _) | Kind::Wifi(name, _) => Some(name),
            Kind::Tap(name) | Kind::Tun(name, _) => Some(name),
        }
    }

    /// What the node should keep after its start, to open this link again.
    pub fn rights(&self) -> LinkRights {
        let none = LinkRights::default();
        match &self.kind {
            Kind::Ethernet(_) | Kind::Monitor(..) | Kind::Wifi(..) => {
                LinkRights { net_raw: true, net_admin: self.setup().is_some(), ..none }
            }
            Kind::Tap(_) | Kind::Tun(..) => LinkRights { net_admin: true, ..none },
            Kind::Udp(udp) => LinkRights {
                net_admin: true,
                net_bind_service: (1..FIRST_UNPRIVILEGED_PORT).contains(&udp.listen.socket.port()),
                ..none
            },
        }
    }

    /// Finds the mistakes in a node's links that show without looking at the machine.
    pub fn check_all(specs: &[Self], node: &Config) -> Result<(), LinkError> {
        if !(1..=MAX_LINKS).contains(&specs.len()) {
            return Err(LinkError::Count(specs.len()));
        }
        let mut names = BTreeSet::new();
        for spec in specs {
            if !names.insert(spec.name()) {
                return Err(LinkError::Repeated(spec.name()));
            }
            if spec.udp_options().is_some() && node.switches.contains(&Switch::PlainIp) {
                return Err(LinkError::PlainIpInUdp(spec.name()));
            }
        }
        Ok(())
    }

    pub(super) fn kind_name(&self) -> &'static str {
        match self.kind {
            Kind::Ethernet(_) => "ethernet",
            Kind::Monitor(..) => "monitor",
            Kind::Wifi(..) => "wifi",
            Kind::Tap(_) => "tap",
            Kind::Udp(_) => "udp",
            Kind::Tun(..) => "tun",
        }
    }

    pub(super) fn cost(&self) -> u8 {
        self.cost.unwrap_or(1)
    }

    /// With the node's range, unless it has its own or runs over IP. Many radios show as Ethernet.
    pub(crate) fn or_range(&self, range: Range) -> Self {
        let usual = self.udp_options().is_none().then_some(range);
        Self { range: self.range.or(Some(usual)), ..self.clone() }
    }

    pub(super) fn range_m(&self) -> Option<u32> {
        self.range.flatten().map(Range::metres)
    }

    pub(super) fn radio_options(&self) -> Option<&RadioOptions> {
        match &self.kind {
            Kind::Monitor(_, options) | Kind::Wifi(_, options) => Some(options),
            _ => None,
        }
    }

    pub(super) fn udp_options(&self) -> Option<&UdpOptions> {
        match &self.kind {
            Kind::Udp(options) | Kind::Tun(_, options) => Some(options),
            _ => None,
        }
    }

    /// How to set the radio up, if that is left to the node.
    pub(super) fn setup(&self) -> Option<Setup> {
        let options = self.radio_options()?;
        let mode = match self.kind {
            Kind::Monitor(..) => Mode::Monitor,
            _ => options.mode.unwrap_or(Mode::Ibss),
        };
        let mut setup = Setup::new(mode, options.channel?);
        (setup.rate, setup.take_over) = (options.rate, options.take_over);
        Some(setup)
    }

    /// Whether a link that is open as the one can become the other, and stay open.
    pub(super) fn is_same_link(&self, other: &Self) -> bool {
        match self.udp_options().zip(other.udp_options()) {
            Some((own, others)) => own.listen == others.listen && self.name() == other.name(),
            None => self.kind == other.kind,
        }
    }

    /// Whether the one may have to be closed before the other can be opened.
    pub(super) fn contends_with(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (Kind::Udp(own), Kind::Udp(others)) => {
                let port = own.listen.socket.port();
                port != 0 && port == others.listen.socket.port()
            }
            _ => self.interface() == other.interface(),
        }
    }

    fn add(&mut self, item: Item<'_>) -> Result<(), LinkSpecError> {
        let outcome = match (&mut self.kind, item.key().as_str()) {
            (_, "cost") => item.number(1..=u8::MAX).and_then(|cost| set_once(&mut self.cost, cost)),
            (_, "range") => range_option(item).and_then(|range| set_once(&mut self.range, range)),
            (Kind::Monitor(_, radio), _) => radio.add(item, true),
            (Kind::Wifi(_, radio), _) => radio.add(item, false),
            (Kind::Udp(udp) | Kind::Tun(_, udp), _) if item.is_address() => {
                return udp.add_peer(item.0.parse()?);
            }
            (Kind::Udp(udp) | Kind::Tun(_, udp), _) => udp.add(item),
            (Kind::Ethernet(_) | Kind::Tap(_), _) => {
                Err("this kind of link has only the options cost=N and range=METRES".into())
            }
        };
        outcome.map_err(|cause| LinkSpecError::Option { option: item.0.to_owned(), cause })
    }

    fn check(&self) -> Result<(), LinkSpecError> {
        match &self.kind {
            Kind::Ethernet(_) | Kind::Tap(_) => Ok(()),
            Kind::Monitor(_, radio) => radio.check(true),
            Kind::Wifi(_, radio) => radio.check(false),
            Kind::Udp(udp) => udp.check_for_kernel(),
            Kind::Tun(_, udp) => udp.check_for_tun(),
        }
    }
}

fn range_option(item: Item<'_>) -> Result<Option<Range>, String> {
    match item.value::<String>()?.as_str() {
        "none" => Ok(None),
        text => text.parse().map(Some).map_err(|remedy| format!("{remedy}; or give none")),
    }
}

impl FromStr for LinkSpec {
    type Err = LinkSpecError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (kind, rest) = text.split_once(':').unwrap_or(("ethernet", text));
        let mut items = rest.split(',').map(str::trim);
        let mut next = || items.next().unwrap_or_default();
        let kind = match kind.to_ascii_lowercase().as_str() {
            "ethernet" => Kind::Ethernet(next().parse()?),
            "monitor" => Kind::Monitor(next().parse()?, RadioOptions::default()),
            "wifi" => Kind::Wifi(next().parse()?, RadioOptions::default()),
            "tap" => Kind::Tap(next().parse()?),
            "udp" => Kind::Udp(UdpOptions::listening_on(next())?),
            "tun" => Kind::Tun(next().parse()?, UdpOptions::listening_on(next())?),
            _ => return Err(LinkSpecError::UnsupportedKind(kind.to_owned())),
        };
        let mut spec = Self { kind, cost: None, range: None };
        items.filter(|item| !item.is_empty()).try_for_each(|item| spec.add(Item(item)))?;
        spec.check()?;
        Ok(spec)
    }
}
