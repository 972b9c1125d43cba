//! Whether an interface suits the kind of link that it was named as, and how to open it if so.

use std::io;

use hopwise_stack::LinkConfig;
use hopwise_stack::wifi::Injection;

use super::ethernet::{EthernetPort, Framing, MAX_MTU};
use super::port::Port;
use super::wireless::{self, MonitorPort, WifiPort};
use super::{LinkError, LinkSpec};
use crate::os::netlink::{Hardware, Interface};
use crate::radio::{self, Mode, Radio, Rate};

/// All that a port is opened with. If any of it changes, the link needs a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fit {
    pub(super) index: u32,
    pub(super) mac: [u8; 6],
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Ethernet,
    Monitor(Rate),
    Wifi(Rate),
}

impl Fit {
    pub(super) fn of(
        spec: &LinkSpec,
        interface: &Interface,
    ) -> Result<(Self, Option<Radio>), LinkError> {
        let name = || spec.device().clone();
        let radio = spec.radio_options().map(|_| look(spec, interface)).transpose()?;
        let given_rate = spec.radio_options().and_then(|options| options.rate);
        let rate = given_rate.or(radio.as_ref().and_then(|radio| radio.rate)).unwrap_or_default();
        let (mac, kind) = match (spec, interface.hardware) {
            (LinkSpec::Ethernet(_), Hardware::Ethernet { mac }) => (mac, Kind::Ethernet),
            (LinkSpec::Wifi(..), Hardware::Ethernet { mac }) => (mac, Kind::Wifi(rate)),
            (LinkSpec::Monitor(..), Hardware::Radiotap { mac }) => (mac, Kind::Monitor(rate)),
            (LinkSpec::Monitor(..), _) => return Err(LinkError::NoRadiotap(name())),
            (_, Hardware::Radiotap { .. }) => return Err(LinkError::IsMonitor(name())),
            (_, Hardware::Loopback) => return Err(LinkError::Loopback(name())),
            (_, Hardware::Other) => return Err(LinkError::NotEthernet(name())),
        };
        Ok((Self { index: interface.index, mac, kind }, radio))
    }

    pub(super) fn link_config(self, interface: &Interface) -> LinkConfig {
        let mtu = interface.mtu.min(MAX_MTU);
        match self.kind {
            Kind::Ethernet => LinkConfig::ethernet(self.mac.into(), mtu),
            Kind::Wifi(rate) => wireless::link_config(self.mac, mtu, rate),
            // A monitor's MTU counts every header.
            Kind::Monitor(rate) => {
                wireless::link_config(self.mac, mtu.saturating_sub(Injection::HEADER_BYTES), rate)
            }
        }
    }

    pub(super) fn open(
        self,
        spec: &LinkSpec,
        framing: Framing,
    ) -> Result<Box<dyn Port>, LinkError> {
        let (Self { index, mac, kind }, name) = (self, spec.device());
        let port = match kind {
            Kind::Ethernet => EthernetPort::open(index, mac, framing).map(boxed),
            Kind::Monitor(rate) => MonitorPort::open(name, index, mac, rate).map(boxed),
            Kind::Wifi(rate) => WifiPort::open(index, mac, rate, framing).map(boxed),
        };
        port.map_err(|cause| match cause.kind() {
            io::ErrorKind::PermissionDenied => LinkError::NeedsNetRaw(name.clone()),
            _ => LinkError::system(format!("open a packet socket on {name}"), cause),
        })
    }
}

fn boxed(port: impl Port + 'static) -> Box<dyn Port> {
    Box::new(port)
}

/// The radio behind an interface, if it is in a mode that the link can use.
fn look(spec: &LinkSpec, interface: &Interface) -> Result<Radio, LinkError> {
    let name = spec.device().clone();
    let radio = radio::look(interface.index).map_err(|cause| LinkError::lookup(&name, cause))?;
    let Some(radio) = radio else { return Err(LinkError::NotRadio(name)) };
    let wanted = if matches!(spec, LinkSpec::Monitor(..)) { Mode::Monitor } else { Mode::Ibss };
    match radio.mode {
        Some(Mode::MeshPoint) if wanted == Mode::Ibss && radio.is_joined && radio.forwards => {
            Err(LinkError::MeshForwards(name))
        }
        Some(mode) if (mode == Mode::Monitor) == (wanted == Mode::Monitor) => Ok(radio),
        _ => Err(LinkError::WrongMode { name, mode: radio.mode_name.to_string(), wanted }),
    }
}
