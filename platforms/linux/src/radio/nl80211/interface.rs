//! What a radio's interfaces are doing.

use std::io;

use super::Nl80211;
use super::attributes::{Attributes, Value::*};
use super::numbers::*;
use crate::radio::Mode;

/// One of a radio's interfaces.
#[derive(Debug, Clone)]
pub(in crate::radio) struct Wireless {
    pub(in crate::radio) index: u32,
    pub(in crate::radio) name: String,
    /// The number of the radio.
    pub(in crate::radio) phy: u32,
    pub(in crate::radio) role: Role,
    pub(in crate::radio) mhz: Option<u32>,
    /// The network that it has joined or serves. The kernel does not tell that of a mesh point.
    pub(in crate::radio) ssid: Option<String>,
}

/// An interface's mode, whether or not the mesh can use it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::radio) enum Role {
    Usable(Mode),
    Managed,
    Other(&'static str),
}

impl Role {
    fn of(kind: u32) -> Self {
        match kind {
            iftype::MONITOR => Self::Usable(Mode::Monitor),
            iftype::ADHOC => Self::Usable(Mode::Ibss),
            iftype::MESH_POINT => Self::Usable(Mode::MeshPoint),
            iftype::STATION => Self::Managed,
            iftype::AP | iftype::AP_VLAN => Self::Other("access-point"),
            iftype::P2P_CLIENT | iftype::P2P_GO => Self::Other("wifi-direct"),
            iftype::OCB => Self::Other("ocb"),
            _ => Self::Other("unknown"),
        }
    }

    pub(in crate::radio) fn mode(self) -> Option<Mode> {
        if let Self::Usable(mode) = self { Some(mode) } else { None }
    }

    pub(in crate::radio) fn name(self) -> &'static str {
        match self {
            Self::Usable(mode) => mode.name(),
            Self::Managed => "managed",
            Self::Other(name) => name,
        }
    }
}

pub(super) fn iftype_of(mode: Mode) -> u32 {
    match mode {
        Mode::Monitor => iftype::MONITOR,
        Mode::Ibss => iftype::ADHOC,
        Mode::MeshPoint => iftype::MESH_POINT,
    }
}

impl Wireless {
    /// `None` for one that is no network interface, such as a Wi-Fi Direct device.
    pub(super) fn read(reply: &Attributes) -> Option<Self> {
        Some(Self {
            index: reply.u32(attr::IFINDEX)?,
            name: reply.text(attr::IFNAME)?,
            phy: reply.u32(attr::WIPHY)?,
            role: Role::of(reply.u32(attr::IFTYPE)?),
            mhz: reply.u32(attr::WIPHY_FREQ),
            ssid: reply.text(attr::SSID),
        })
    }
}

impl Nl80211 {
    /// Those of every radio in this network namespace.
    pub(in crate::radio) fn interfaces(&self) -> io::Result<Vec<Wireless>> {
        Ok(self.dump(command::GET_INTERFACE, &[])?.iter().filter_map(Wireless::read).collect())
    }

    /// Whether the kernel forwards frames, or seeks paths to its peers, at this mesh point.
    pub(in crate::radio) fn mesh_routes(&self, index: u32) -> io::Result<bool> {
        let reply = self.ask(command::GET_MESH_CONFIG, &[(attr::IFINDEX, U32(index))])?;
        let config = reply.nested(attr::MESH_CONFIG);
        // Kernels before 5.9 have no `nolearn`.
        Ok(config.u8(MESHCONF_FORWARDING) != Some(0) || config.u8(MESHCONF_NOLEARN) == Some(0))
    }

    /// How many retries the driver has counted for frames to a station.
    pub(in crate::radio) fn retries(&self, index: u32, station: [u8; 6]) -> Option<u32> {
        self.station(index, station).ok()?.u32(STA_INFO_TX_RETRIES)
    }

    /// Whether the kernel knows no such station, or knows it as a mesh point that is not its peer.
    pub(in crate::radio) fn is_stranger(&self, index: u32, station: [u8; 6]) -> bool {
        match self.station(index, station) {
            Ok(info) => info.u8(STA_INFO_PLINK_STATE).is_some_and(|state| state != PLINK_ESTAB),
            Err(error) => error.kind() == io::ErrorKind::NotFound,
        }
    }

    fn station(&self, index: u32, station: [u8; 6]) -> io::Result<Attributes> {
        let query = [(attr::IFINDEX, U32(index)), (attr::MAC, Bytes(&station))];
        Ok(self.ask(command::GET_STATION, &query)?.nested(attr::STA_INFO))
    }
}
