//! Whether a radio has been switched off.

use std::fs;
use std::path::Path;

use serde::Serialize;

/// How a radio has been switched off.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Block {
    /// By a program, as in flight mode.
    Soft,
    /// By a switch, or by the machine's firmware.
    Hard,
}

impl Block {
    /// Sysfs may be missing, or show another namespace. A block is then noticed at set-up.
    pub(super) fn of(phy: &str) -> Option<Self> {
        let mut entries = fs::read_dir(Path::new("/sys/class/ieee80211").join(phy)).ok()?.flatten();
        let switch =
            entries.find(|entry| entry.file_name().to_string_lossy().starts_with("rfkill"))?;
        let is_on = |file| fs::read(switch.path().join(file)).is_ok_and(|state| state == b"1\n");
        is_on("hard").then_some(Self::Hard).or(is_on("soft").then_some(Self::Soft))
    }

    pub(super) fn remedy(self) -> &'static str {
        match self {
            Self::Soft => "lift that with `rfkill unblock wlan`",
            Self::Hard => "turn it on with the machine's radio switch, or in its firmware settings",
        }
    }
}
