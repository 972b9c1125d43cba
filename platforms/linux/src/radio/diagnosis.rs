//! What a radio can do, and how far it is from carrying the mesh.

use serde::Serialize;

use super::nl80211::Access;
use super::survey::Survey;
use super::{Block, Channel, Family, Mode, Radio, RadioError, advice, driver, plan, uses};
use crate::InterfaceName;

/// What a radio can do, and what to change.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The kernel's name for the radio, such as `phy0`.
    pub phy: String,
    /// The name of its driver.
    pub driver: Option<String>,
    /// That driver's family, if it is a known one.
    pub family: Option<Family>,
    /// Those of its modes that can carry the mesh.
    pub modes: Vec<Mode>,
    /// Whether the driver claims that a monitor can acknowledge frames.
    pub active_monitor: bool,
    /// Whether the driver offers `SO_WIFI_STATUS`.
    pub socket_status: bool,
    /// The country whose rules it follows. `00` stands for those that hold everywhere.
    pub country: Option<String>,
    /// The channels on which it may send.
    pub channels: Vec<Channel>,
    /// Those that it has, and on which it may not.
    pub closed_channels: Vec<Channel>,
    /// The highest MTU that a set-up can give it.
    pub max_mtu: usize,
    /// How rfkill has switched it off, if it has.
    pub blocked: Option<Block>,
    /// Its interface as it is now.
    pub state: Radio,
    /// What a set-up would put an end to.
    pub in_use: Vec<String>,
    /// Whether a node could use it as it is.
    pub ready: bool,
    /// What to change or to know, a sentence each.
    pub advice: Vec<String>,
    /// The command that sets it up. `None` if it needs none, or none can.
    pub command: Option<String>,
    /// The `--link` that uses it, after that command.
    pub link: Option<String>,
}

/// Examines a radio. This changes nothing, and needs no privileges.
///
/// # Errors
///
/// If there is no such interface, or it is no radio.
pub fn diagnose(name: &InterfaceName) -> Result<Diagnosis, RadioError> {
    let survey = Survey::of(name)?;
    let Survey { nl80211, wireless, phy, radio, .. } = &survey;
    let (driver, blocked) = (driver::name_of(name), Block::of(&phy.name));
    let channels = phy.channels_with(Access::Open);
    let channel = likely_channel(&survey, &channels);
    let all_channels = phy.channels.iter().map(|tuning| tuning.channel);
    let mut diagnosis = Diagnosis {
        phy: phy.name.clone(),
        family: driver.as_deref().and_then(Family::of),
        driver,
        modes: phy.modes.clone(),
        active_monitor: phy.has_active_monitor,
        socket_status: phy.has_socket_status,
        country: nl80211.country(wireless.phy),
        closed_channels: all_channels.filter(|channel| !channels.contains(channel)).collect(),
        max_mtu: plan::max_mtu(&survey),
        blocked,
        state: radio.clone(),
        in_use: uses::of(&survey, channel)
            .map_err(RadioError::failed(name, "find out what uses it"))?,
        ready: blocked.is_none() && survey.link.master.is_none() && is_usable(radio, &channels),
        channels,
        advice: Vec::new(),
        command: None,
        link: None,
    };
    advice::add(&mut diagnosis, &survey, channel);
    Ok(diagnosis)
}

/// The channel that the radio is on or was last given, if it may send there, and otherwise the
/// first where it may.
fn likely_channel(survey: &Survey, open: &[Channel]) -> Option<Channel> {
    // Left alone on the radio, the added monitor falls back to the driver's first channel.
    let siblings = survey.siblings.iter().filter(|one| one.wireless.name != survey.monitor_name());
    let of_siblings = siblings.filter_map(|one| Channel::from_mhz(one.wireless.mhz?));
    let last = survey.last_choices().map(|note| note.channel);
    let mut known = survey.radio.channel.into_iter().chain(of_siblings).chain(last);
    known.find(|channel| open.contains(channel)).or(open.first().copied())
}

fn is_usable(radio: &Radio, open: &[Channel]) -> bool {
    let Some(mode) = radio.mode else { return false };
    radio.is_up
        && (mode == Mode::Monitor || radio.is_joined)
        && !radio.forwards
        && radio.channel.is_some_and(|channel| open.contains(&channel))
        && radio.mtu >= plan::least_mtu(mode)
}
