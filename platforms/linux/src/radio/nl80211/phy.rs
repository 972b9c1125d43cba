//! What a radio can do.

use std::io;

use super::Nl80211;
use super::attributes::{Attributes, Value::*};
use super::interface::iftype_of;
use super::numbers::*;
use crate::radio::{Channel, Mode, Rate};

#[derive(Debug, Default)]
pub(in crate::radio) struct Phy {
    pub(in crate::radio) name: String,
    pub(in crate::radio) modes: Vec<Mode>,
    pub(in crate::radio) has_active_monitor: bool,
    /// Whether a socket can learn if its frames were acknowledged.
    pub(in crate::radio) has_socket_status: bool,
    pub(in crate::radio) channels: Vec<Tuning>,
    /// Each with the number of its band.
    rates: Vec<(u16, Rate)>,
}

/// A channel that the radio has.
#[derive(Debug, Clone, Copy)]
pub(in crate::radio) struct Tuning {
    pub(in crate::radio) channel: Channel,
    pub(in crate::radio) band: u16,
    pub(in crate::radio) access: Access,
}

/// What the regulatory rules allow on a channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::radio) enum Access {
    Open,
    ListenOnly,
    Radar,
    Disabled,
}

impl Phy {
    pub(in crate::radio) fn channels_with(&self, access: Access) -> Vec<Channel> {
        let matching = self.channels.iter().filter(|tuning| tuning.access == access);
        matching.map(|tuning| tuning.channel).collect()
    }

    pub(in crate::radio) fn rates_in(&self, band: u16) -> Vec<Rate> {
        self.rates.iter().filter(|(found, _)| *found == band).map(|&(_, rate)| rate).collect()
    }

    /// The kernel describes a radio in many parts.
    fn add(&mut self, part: &Attributes) {
        if let Some(name) = part.text(attr::WIPHY_NAME) {
            self.name = name;
        }
        let kinds = part.nested(attr::SUPPORTED_IFTYPES);
        self.modes.extend(Mode::ALL.into_iter().filter(|&mode| kinds.has(iftype_of(mode) as u16)));

        let features = part.u32(attr::FEATURE_FLAGS).unwrap_or(0);
        self.has_active_monitor |= features & FEATURE_ACTIVE_MONITOR != 0;
        self.has_socket_status |= features & FEATURE_SK_TX_STATUS != 0;

        for (band, contents) in part.array(attr::WIPHY_BANDS) {
            for (_, frequency) in contents.array(BAND_ATTR_FREQS) {
                let channel = frequency.u32(FREQUENCY_ATTR_FREQ).and_then(Channel::from_mhz);
                let access = Access::of(&frequency);
                self.channels.extend(channel.map(|channel| Tuning { channel, band, access }));
            }
            for (_, bitrate) in contents.array(BAND_ATTR_RATES) {
                let tenths = bitrate.u32(BITRATE_ATTR_RATE).unwrap_or(0);
                self.rates.extend(Rate::from_half_mbits(tenths / 5).map(|rate| (band, rate)));
            }
        }
    }
}

impl Access {
    fn of(frequency: &Attributes) -> Self {
        if frequency.has(FREQUENCY_ATTR_DISABLED) {
            Self::Disabled
        } else if frequency.has(FREQUENCY_ATTR_RADAR) {
            Self::Radar
        } else if frequency.has(FREQUENCY_ATTR_NO_IR) {
            Self::ListenOnly
        } else {
            Self::Open
        }
    }
}

impl Nl80211 {
    pub(in crate::radio) fn phy(&self, number: u32) -> io::Result<Phy> {
        let query = [(attr::WIPHY, U32(number)), (attr::SPLIT_WIPHY_DUMP, Flag)];
        let mut phy = Phy::default();
        for part in self.dump(command::GET_WIPHY, &query)? {
            phy.add(&part);
        }
        phy.channels.sort_by_key(|tuning| tuning.channel);
        phy.rates.sort();
        Ok(phy)
    }

    /// The country whose rules the radio follows. `00` stands for those that hold everywhere.
    pub(in crate::radio) fn country(&self, phy: u32) -> Option<String> {
        self.ask(command::GET_REG, &[(attr::WIPHY, U32(phy))]).ok()?.text(attr::REG_ALPHA2)
    }
}
