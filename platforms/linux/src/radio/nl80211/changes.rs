//! The requests that change a radio.
//!
//! None gives a channel width, which makes it 20 MHz without HT. Frames are then not aggregated,
//! and each has a status of its own.

use std::io;

use hopwise_stack::wifi::BSSID;

use super::attributes::Value::*;
use super::interface::iftype_of;
use super::numbers::*;
use super::{Nl80211, Wireless};
use crate::radio::{Channel, Mode, NETWORK, Rate};

/// In units of 1024 µs. Nodes of a fixed cell need no beacon to find each other, so this is about
/// the longest that fits the registers of Ralink's and MediaTek's chips.
const IBSS_BEACON_INTERVAL: u32 = 4000;
/// Mesh points peer only once they have heard a beacon.
const MESH_BEACON_INTERVAL: u32 = 1000;
/// The most that the kernel allows. Its default is 32.
const MAX_MESH_PEERS: u16 = 255;

impl Nl80211 {
    pub(in crate::radio) fn set_mode(&self, index: u32, mode: Mode) -> io::Result<()> {
        let change = [(attr::IFINDEX, U32(index)), (attr::IFTYPE, U32(iftype_of(mode)))];
        self.order(command::SET_INTERFACE, &change)
    }

    /// While the monitor is up, this fails with `EBUSY` unless it changes nothing.
    pub(in crate::radio) fn set_monitor_active(
        &self,
        index: u32,
        is_active: bool,
    ) -> io::Result<()> {
        let (overhear, acknowledge) = ((MNTR_FLAG_OTHER_BSS, Flag), (MNTR_FLAG_ACTIVE, Flag));
        let flags: &[_] = if is_active { &[overhear, acknowledge] } else { &[overhear] };
        let change = [(attr::IFINDEX, U32(index)), (attr::MNTR_FLAGS, Nested(flags))];
        self.order(command::SET_INTERFACE, &change)
    }

    pub(in crate::radio) fn tune_monitor(&self, index: u32, channel: Channel) -> io::Result<()> {
        let change = [(attr::IFINDEX, U32(index)), (attr::WIPHY_FREQ, U32(channel.mhz()))];
        self.order(command::SET_WIPHY, &change)
    }

    /// Gives the index of the new interface.
    pub(in crate::radio) fn add_monitor(&self, phy: u32, name: &str) -> io::Result<u32> {
        let interface = [
            (attr::WIPHY, U32(phy)),
            (attr::IFNAME, Text(name)),
            (attr::IFTYPE, U32(iftype::MONITOR)),
            (attr::MNTR_FLAGS, Nested(&[(MNTR_FLAG_OTHER_BSS, Flag)])),
        ];
        let added = Wireless::read(&self.ask(command::NEW_INTERFACE, &interface)?);
        Ok(added.ok_or(io::ErrorKind::InvalidData)?.index)
    }

    /// Once a network is joined, the kernel takes only its basic rate, so this comes first.
    pub(in crate::radio) fn fix_rate(&self, index: u32, band: u16, rate: Rate) -> io::Result<()> {
        let only = [rate.half_mbits()];
        let bands = [(band, Nested(&[(TXRATE_LEGACY, Bytes(&only))]))];
        let change = [(attr::IFINDEX, U32(index)), (attr::TX_RATES, Nested(&bands))];
        self.order(command::SET_TX_BITRATE_MASK, &change)
    }

    pub(in crate::radio) fn join(
        &self,
        index: u32,
        mode: Mode,
        channel: Channel,
        rate: Rate,
    ) -> io::Result<()> {
        match mode {
            Mode::MeshPoint => self.join_mesh(index, channel, rate),
            _ => self.join_ibss(index, channel, rate),
        }
    }

    /// With both the BSSID and the frequency fixed, the kernel starts the cell without a scan.
    fn join_ibss(&self, index: u32, channel: Channel, rate: Rate) -> io::Result<()> {
        let cell = [
            (attr::IFINDEX, U32(index)),
            (attr::SSID, Bytes(NETWORK.as_bytes())),
            (attr::MAC, Bytes(&BSSID)),
            (attr::WIPHY_FREQ, U32(channel.mhz())),
            (attr::FREQ_FIXED, Flag),
            (attr::BEACON_INTERVAL, U32(IBSS_BEACON_INTERVAL)),
            (attr::BSS_BASIC_RATES, Bytes(&[rate.basic().half_mbits()])),
            (attr::MCAST_RATE, U32(tenths(rate))),
        ];
        self.order(command::JOIN_IBSS, &cell)
    }

    fn join_mesh(&self, index: u32, channel: Channel, rate: Rate) -> io::Result<()> {
        let config = [
            (MESHCONF_FORWARDING, U8(0)),
            (MESHCONF_NOLEARN, U8(1)),
            (MESHCONF_MAX_PEER_LINKS, U16(MAX_MESH_PEERS)),
        ];
        let mesh = [
            (attr::IFINDEX, U32(index)),
            (attr::MESH_ID, Bytes(NETWORK.as_bytes())),
            (attr::WIPHY_FREQ, U32(channel.mhz())),
            (attr::BEACON_INTERVAL, U32(MESH_BEACON_INTERVAL)),
            (attr::BSS_BASIC_RATES, Bytes(&[rate.basic().half_mbits()])),
            (attr::MCAST_RATE, U32(tenths(rate))),
            (attr::MESH_CONFIG, Nested(&config)),
        ];
        self.order(command::JOIN_MESH, &mesh)
    }
}

/// The rate in units of 100 kbit/s.
fn tenths(rate: Rate) -> u32 {
    u32::from(rate.half_mbits()) * 5
}
