//! The numbers that we use of `<linux/nl80211.h>`, under its names.

pub(super) mod command {
    pub(crate) const GET_WIPHY: u8 = 1;
    pub(crate) const SET_WIPHY: u8 = 2;
    pub(crate) const GET_INTERFACE: u8 = 5;
    pub(crate) const SET_INTERFACE: u8 = 6;
    pub(crate) const NEW_INTERFACE: u8 = 7;
    pub(crate) const GET_STATION: u8 = 17;
    pub(crate) const GET_MESH_CONFIG: u8 = 28;
    pub(crate) const GET_REG: u8 = 31;
    pub(crate) const JOIN_IBSS: u8 = 43;
    pub(crate) const SET_TX_BITRATE_MASK: u8 = 57;
    pub(crate) const JOIN_MESH: u8 = 68;
}

pub(super) mod attr {
    pub(crate) const WIPHY: u16 = 1;
    pub(crate) const WIPHY_NAME: u16 = 2;
    pub(crate) const IFINDEX: u16 = 3;
    pub(crate) const IFNAME: u16 = 4;
    pub(crate) const IFTYPE: u16 = 5;
    pub(crate) const MAC: u16 = 6;
    pub(crate) const BEACON_INTERVAL: u16 = 12;
    pub(crate) const STA_INFO: u16 = 21;
    pub(crate) const WIPHY_BANDS: u16 = 22;
    pub(crate) const MNTR_FLAGS: u16 = 23;
    pub(crate) const MESH_ID: u16 = 24;
    pub(crate) const SUPPORTED_IFTYPES: u16 = 32;
    pub(crate) const REG_ALPHA2: u16 = 33;
    pub(crate) const MESH_CONFIG: u16 = 35;
    pub(crate) const BSS_BASIC_RATES: u16 = 36;
    pub(crate) const WIPHY_FREQ: u16 = 38;
    pub(crate) const SSID: u16 = 52;
    pub(crate) const FREQ_FIXED: u16 = 60;
    pub(crate) const TX_RATES: u16 = 90;
    pub(crate) const MCAST_RATE: u16 = 107;
    pub(crate) const FEATURE_FLAGS: u16 = 143;
    pub(crate) const SPLIT_WIPHY_DUMP: u16 = 174;
}

pub(super) mod iftype {
    pub(crate) const ADHOC: u32 = 1;
    pub(crate) const STATION: u32 = 2;
    pub(crate) const AP: u32 = 3;
    pub(crate) const AP_VLAN: u32 = 4;
    pub(crate) const MONITOR: u32 = 6;
    pub(crate) const MESH_POINT: u32 = 7;
    pub(crate) const P2P_CLIENT: u32 = 8;
    pub(crate) const P2P_GO: u32 = 9;
    pub(crate) const OCB: u32 = 11;
}

pub(super) const BAND_ATTR_FREQS: u16 = 1;
pub(super) const BAND_ATTR_RATES: u16 = 2;
pub(super) const BITRATE_ATTR_RATE: u16 = 1;
pub(super) const FEATURE_SK_TX_STATUS: u32 = 1;
pub(super) const FEATURE_ACTIVE_MONITOR: u32 = 1 << 17;
pub(super) const FREQUENCY_ATTR_FREQ: u16 = 1;
pub(super) const FREQUENCY_ATTR_DISABLED: u16 = 2;
pub(super) const FREQUENCY_ATTR_NO_IR: u16 = 3;
pub(super) const FREQUENCY_ATTR_RADAR: u16 = 5;
pub(super) const MESHCONF_MAX_PEER_LINKS: u16 = 4;
pub(super) const MESHCONF_FORWARDING: u16 = 19;
pub(super) const MESHCONF_NOLEARN: u16 = 30;
pub(super) const MNTR_FLAG_OTHER_BSS: u16 = 4;
pub(super) const MNTR_FLAG_ACTIVE: u16 = 6;
pub(super) const STA_INFO_PLINK_STATE: u16 = 6;
pub(super) const STA_INFO_TX_RETRIES: u16 = 11;
pub(super) const PLINK_ESTAB: u8 = 4;
pub(super) const TXRATE_LEGACY: u16 = 1;
