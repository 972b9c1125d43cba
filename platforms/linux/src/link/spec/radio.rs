//! What may follow a radio's name, as in `wifi:wlan0,channel=6,rate=12`.

use super::LinkSpecError;
use super::option::{Item, set_once};
use crate::radio::{Channel, Mode, Rate};

const CHOICES: &str =
    "a radio's options are channel=N, rate=MBIT, mode=MODE, take-over, range=METRES and cost=N";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(in crate::link) struct RadioOptions {
    /// With a channel, the node sets the radio up itself, whenever it appears.
    pub(super) channel: Option<Channel>,
    /// The bit rate, if not the one that the radio was set up with.
    pub(in crate::link) rate: Option<Rate>,
    /// The mode to set a `wifi` link's radio to, if not IBSS.
    pub(super) mode: Option<Mode>,
    /// Whether to set the radio up even if it is in use.
    pub(super) take_over: bool,
}

impl RadioOptions {
    pub(super) fn add(&mut self, option: Item<'_>, is_monitor: bool) -> Result<(), String> {
        match option.key().as_str() {
            "channel" => set_once(&mut self.channel, option.value()?)?,
            "rate" => set_once(&mut self.rate, option.value()?)?,
            "mode" => set_once(&mut self.mode, option.value()?)?,
            "take-over" if !option.has_value() => self.take_over = true,
            _ => return Err(CHOICES.into()),
        }
        match self.mode {
            Some(mode) if (mode == Mode::Monitor) != is_monitor => {
                Err("`monitor:` takes monitor mode, and `wifi:` takes ibss or mesh-point".into())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check(&self, is_monitor: bool) -> Result<(), LinkSpecError> {
        match self {
            Self { channel: Some(_), .. } => Ok(()),
            Self { take_over: true, .. } => Err(LinkSpecError::NeedsChannel("take-over")),
            Self { mode: Some(_), .. } => Err(LinkSpecError::NeedsChannel("mode")),
            // Only a monitor's rate goes with each frame.
            Self { rate: Some(_), .. } if !is_monitor => Err(LinkSpecError::NeedsChannel("rate")),
            _ => Ok(()),
        }
    }
}
