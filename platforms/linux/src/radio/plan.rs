//! What a user asks of a radio, and whether the radio can do it.

use hopwise_stack::MIN_LINK_MTU;
use hopwise_stack::wifi::Injection;

use super::nl80211::Access;
use super::rfkill::Block;
use super::survey::Survey;
use super::{Channel, Mode, RadioError, Rate, uses};
use crate::os::netlink::inventory;

/// The longest payload of an 802.11 frame.
const MAX_MTU: usize = 2304;
/// A packet of 1500 bytes with the mesh's headers.
const WHOLE_PACKET_BYTES: usize = 1536;
/// Room for that, and not so much more that a driver's buffers might be too small.
const WIFI_MTU: usize = 1600;

/// How to set a radio up.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// The mode.
    pub mode: Mode,
    /// The channel.
    pub channel: Channel,
    /// The bit rate of every frame, if not the default.
    pub rate: Option<Rate>,
    /// The MTU, if not one that lets packets of 1500 bytes through whole.
    pub mtu: Option<usize>,
    /// Whether to go ahead even if the interface is in use.
    pub take_over: bool,
    /// Whether to keep a monitor from acknowledging, for drivers that do it badly.
    pub passive: bool,
    /// Whether to add a monitor interface beside an IBSS or mesh point.
    pub with_monitor: bool,
}

impl Setup {
    /// The usual set-up for a mode and channel.
    pub fn new(mode: Mode, channel: Channel) -> Self {
        let (take_over, passive, with_monitor) = (false, false, false);
        Self { mode, channel, rate: None, mtu: None, take_over, passive, with_monitor }
    }
}

/// A set-up that this radio claims to be able to do, with nothing left open.
pub(super) struct Plan {
    pub(super) mode: Mode,
    pub(super) channel: Channel,
    pub(super) band: u16,
    pub(super) rate: Rate,
    /// If not, a driver may choose the rate itself.
    pub(super) insists_on_rate: bool,
    pub(super) mtu: usize,
    pub(super) is_active: bool,
    pub(super) with_monitor: bool,
}

impl Plan {
    pub(super) fn new(survey: &Survey, setup: &Setup) -> Result<Self, RadioError> {
        let (Survey { name, phy, .. }, &Setup { mode, channel, .. }) = (survey, setup);
        let with_monitor = setup.with_monitor && mode != Mode::Monitor;
        for mode in [mode].into_iter().chain(with_monitor.then_some(Mode::Monitor)) {
            if !phy.modes.contains(&mode) {
                let modes = phy.modes.clone();
                return Err(RadioError::NoSuchMode { name: name.clone(), mode, modes });
            }
        }
        let band = band(survey, channel)?;
        let (rate, rates) = (setup.rate.unwrap_or_default(), phy.rates_in(band));
        if !rates.contains(&rate) {
            return Err(RadioError::NoSuchRate { name: name.clone(), channel, rate, rates });
        }
        let mtu = mtu(survey, mode, setup.mtu)?;
        if with_monitor {
            check_monitor_name(survey, channel)?;
        }
        if let Some(block) = Block::of(&phy.name) {
            return Err(RadioError::Blocked { name: name.clone(), remedy: block.remedy() });
        }
        let is_active = mode == Mode::Monitor && phy.has_active_monitor && !setup.passive;
        let insists_on_rate = setup.rate.is_some();
        Ok(Self { mode, channel, band, rate, insists_on_rate, mtu, is_active, with_monitor })
    }
}

/// The band of a channel on which the radio may send.
pub(super) fn band(Survey { name, phy, .. }: &Survey, channel: Channel) -> Result<u16, RadioError> {
    let cause = match phy.channels.iter().find(|tuning| tuning.channel == channel) {
        None => "the radio does not have that channel",
        Some(tuning) => match tuning.access {
            Access::Open => return Ok(tuning.band),
            Access::Radar => "a sender there must watch for radar, which hopwise does not",
            Access::ListenOnly => {
                "the regulatory rules in force let it only listen there (`iw reg set COUNTRY` chooses them)"
            }
            Access::Disabled => {
                "the regulatory rules in force close it (`iw reg set COUNTRY` chooses them)"
            }
        },
    };
    let open = phy.channels_with(Access::Open);
    Err(RadioError::ClosedChannel { name: name.clone(), channel, cause, open })
}

/// The name must be free, unless a monitor that is there already will serve.
fn check_monitor_name(survey: &Survey, channel: Channel) -> Result<(), RadioError> {
    let is_rival =
        |index| uses::rivals(survey, Some(channel)).any(|one| one.wireless.index == index);
    let mut monitors = survey.siblings.iter().filter(|one| one.is_up && one.is_monitor());
    if survey.added_monitor().is_some() || monitors.any(|one| !is_rival(one.wireless.index)) {
        return Ok(());
    }
    let (name, monitor) = (&survey.name, survey.monitor_name());
    match inventory::named(&monitor).map_err(RadioError::failed(name, "read its state"))? {
        Some(_) => Err(RadioError::NameTaken { name: name.clone(), monitor }),
        None => Ok(()),
    }
}

fn mtu(survey: &Survey, mode: Mode, given: Option<usize>) -> Result<usize, RadioError> {
    let (least, most) = (least_mtu(mode), max_mtu(survey));
    match given.unwrap_or(usual_mtu(survey, mode)) {
        mtu if (least..=most).contains(&mtu) => Ok(mtu),
        mtu => Err(RadioError::Mtu { name: survey.name.clone(), mode, mtu, least, most }),
    }
}

pub(super) fn usual_mtu(survey: &Survey, mode: Mode) -> usize {
    max_mtu(survey).min(if mode == Mode::Monitor { MAX_MTU } else { WIFI_MTU })
}

pub(super) fn least_mtu(mode: Mode) -> usize {
    MIN_LINK_MTU + header_bytes(mode)
}

pub(super) fn mtu_for_whole_packets(mode: Mode) -> usize {
    WHOLE_PACKET_BYTES + header_bytes(mode)
}

pub(super) fn max_mtu(survey: &Survey) -> usize {
    survey.link.max_mtu.unwrap_or(MAX_MTU).min(MAX_MTU)
}

/// A monitor's MTU counts every header.
fn header_bytes(mode: Mode) -> usize {
    if mode == Mode::Monitor { Injection::HEADER_BYTES } else { 0 }
}
