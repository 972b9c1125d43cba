//! The present state of a radio's interface.

use std::io;

use serde::Serialize;

use super::nl80211::{Nl80211, Wireless};
use super::note::Note;
use super::{Channel, Mode, NETWORK, Rate};
use crate::os::netlink::inventory::{self, Link};

/// A radio's interface as it is at one moment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Radio {
    /// Its mode, if that is one that the mesh can use.
    #[serde(skip)]
    pub mode: Option<Mode>,
    /// The name of its mode, whichever that is.
    #[serde(rename = "mode")]
    pub mode_name: &'static str,
    /// Whether it has been set up.
    #[serde(rename = "up")]
    pub is_up: bool,
    /// Whether it belongs to a network, or serves one.
    #[serde(rename = "joined")]
    pub is_joined: bool,
    /// That network's name, if it is known.
    pub network: Option<String>,
    /// Its channel, if it is on one that the mesh can use.
    pub channel: Option<Channel>,
    /// The rate that [`set_up`](super::set_up) gave it.
    #[serde(rename = "rate_mbit")]
    pub rate: Option<Rate>,
    /// The MTU, which in monitor mode counts every header.
    pub mtu: usize,
    /// Whether it acknowledges frames, if [`set_up`](super::set_up) made it a monitor.
    #[serde(rename = "active")]
    pub is_active: Option<bool>,
    /// Whether it is a mesh point at which the kernel routes.
    #[serde(rename = "kernel_routes")]
    pub forwards: bool,
    /// The index of another interface of the same radio that is a monitor, and up.
    #[serde(skip)]
    pub monitor_beside: Option<u32>,
    /// The name of that interface.
    #[serde(rename = "monitor_beside")]
    pub monitor_beside_name: Option<String>,
    /// What the last set-up left, if the kernel's state still agrees with it.
    #[serde(skip)]
    pub(super) note: Option<Note>,
}

/// The radio behind an interface, if there is one.
pub(crate) fn look(index: u32) -> io::Result<Option<Radio>> {
    let Some(nl80211) = Nl80211::open()? else { return Ok(None) };
    let interfaces = nl80211.interfaces()?;
    let Some(own) = interfaces.iter().find(|one| one.index == index) else { return Ok(None) };
    let siblings = Sibling::all_of(own, &interfaces);
    Radio::of(&nl80211, own, &inventory::link(index)?, &siblings).map(Some)
}

/// Another interface of the same radio.
pub(super) struct Sibling {
    pub(super) wireless: Wireless,
    pub(super) is_up: bool,
}

impl Sibling {
    pub(super) fn all_of(own: &Wireless, interfaces: &[Wireless]) -> Vec<Self> {
        let others = interfaces.iter().filter(|one| one.phy == own.phy && one.index != own.index);
        // One that cannot be looked up has just been deleted.
        let describe = |wireless: &Wireless| {
            let is_up = inventory::link(wireless.index).ok()?.interface.enabled;
            Some(Self { wireless: wireless.clone(), is_up })
        };
        others.filter_map(describe).collect()
    }

    pub(super) fn is_monitor(&self) -> bool {
        self.wireless.role.mode() == Some(Mode::Monitor)
    }
}

impl Radio {
    pub(super) fn of(
        nl80211: &Nl80211,
        wireless: &Wireless,
        link: &Link,
        siblings: &[Sibling],
    ) -> io::Result<Self> {
        let (mode, is_up) = (wireless.role.mode(), link.interface.enabled);
        let is_mesh_point = mode == Some(Mode::MeshPoint);
        let is_joined = if is_mesh_point { link.has_carrier } else { wireless.ssid.is_some() };
        let forwards = is_mesh_point && is_joined && nl80211.mesh_routes(wireless.index)?;

        // A monitor is on the channel of whichever interface holds the radio.
        let shared_mhz = siblings.iter().find_map(|sibling| sibling.wireless.mhz);
        let mhz = wireless.mhz.or(shared_mhz.filter(|_| mode == Some(Mode::Monitor) && is_up));
        let channel = mhz.and_then(Channel::from_mhz);

        let note = Note::read(&link.alias).filter(|note| {
            mode == Some(note.mode)
                && match note.mode {
                    Mode::Monitor => true,
                    Mode::Ibss => wireless.ssid.as_deref() == Some(NETWORK),
                    Mode::MeshPoint => is_joined && !forwards && channel == Some(note.channel),
                }
        });
        let own_mesh = note.filter(|_| is_mesh_point).map(|_| NETWORK.to_owned());
        let monitor = siblings.iter().find(|sibling| sibling.is_up && sibling.is_monitor());
        Ok(Self {
            mode,
            mode_name: wireless.role.name(),
            is_up,
            is_joined,
            network: wireless.ssid.clone().or(own_mesh),
            channel,
            rate: note.and_then(|note| note.rate),
            mtu: link.interface.mtu,
            is_active: note.filter(|note| note.mode == Mode::Monitor).map(|note| note.is_active),
            forwards,
            monitor_beside: monitor.map(|monitor| monitor.wireless.index),
            monitor_beside_name: monitor.map(|monitor| monitor.wireless.name.clone()),
            note,
        })
    }
}
