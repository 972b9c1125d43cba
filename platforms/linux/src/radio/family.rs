//! What each family of drivers reports of the frames that it sends.
//!
//! This was read in the source of Linux 6.12, and docs/radios.md names the files. It only guides
//! advice: a running node judges its driver by what it does.

use serde::Serialize;

/// Drivers that report alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Family {
    /// Its name.
    pub name: &'static str,
    /// What it reports of each frame.
    pub reports: Reports,
    /// What else its user should know.
    pub caveat: Option<&'static str>,
}

/// What a driver reports of each frame that it sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reports {
    /// Whether it was acknowledged, and after how many retries.
    Retries,
    /// Whether it was acknowledged. Retries are only added up for each station.
    StationRetries,
    /// Only whether it was acknowledged.
    Acknowledgement,
    /// Success, whatever became of it.
    AlwaysSuccess,
    /// Nothing.
    Nothing,
}

impl Reports {
    /// The same, in words for people.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Retries => "whether each frame was acknowledged, and its retries",
            Self::StationRetries => {
                "whether each frame was acknowledged, and each station's retries"
            }
            Self::Acknowledgement => "whether each frame was acknowledged, but no retries",
            Self::AlwaysSuccess => "every frame as acknowledged",
            Self::Nothing => "nothing",
        }
    }
}

const LOST_STATUS: &str = "it reports a frame as acknowledged if the chip's status for it is lost";
const LOST_STATUS_IN_6_1: &str =
    "in Linux 6.1, it reports a frame as acknowledged if the chip's status for it is lost";

/// Each family, with the starts of its drivers' names. The first that matches counts.
const FAMILIES: &[(&[&str], Family)] = {
    use Reports::*;
    &[
        (&["mac80211_hwsim"], family("hwsim", Retries, None)),
        (&["ath9k_htc"], family("ath9k_htc", Acknowledgement, None)),
        (&["ath9k"], family("ath9k", Retries, None)),
        (&["ath5k"], family("ath5k", Retries, None)),
        (&["carl9170"], family("carl9170", Retries, None)),
        (&["ath10k"], family("ath10k", StationRetries, Some("not every firmware counts retries"))),
        (&["ath11k", "ath12k"], family("ath11k, ath12k", Acknowledgement, None)),
        (&["mt7601u"], family("mt7601u", AlwaysSuccess, None)),
        (&["mt76x0", "mt76x2"], family("mt76x0, mt76x2", Retries, Some(LOST_STATUS))),
        (
            &["mt7603", "mt76_wmac", "mt7615", "mt7622", "mt7663"],
            family("mt7603, mt7615", Retries, Some(LOST_STATUS_IN_6_1)),
        ),
        (&["mt79"], family("mt7915, mt792x, mt7996", StationRetries, Some(LOST_STATUS_IN_6_1))),
        (&["rt2800"], family("rt2800", Retries, None)),
        (&["iwlwifi"], family("iwlwifi", Retries, None)),
        (&["rtw89"], family("rtw89", Acknowledgement, None)),
        (&["rtw88", "rtw_"], family("rtw88", Acknowledgement, None)),
        (&["rtl8xxxu"], family("rtl8xxxu", AlwaysSuccess, None)),
        (&["rtl8188ee", "rtl8192ce", "rtl8192cu", "rtl8192de", "rtl8192du", "rtl8192ee"], RTLWIFI),
        (&["rtl8192se", "rtl8723ae", "rtl8723be", "rtl8821ae"], RTLWIFI),
        (&["brcmfmac"], family("brcmfmac", Nothing, None)),
    ]
};
const RTLWIFI: Family = family("rtlwifi", Reports::AlwaysSuccess, None);

const fn family(name: &'static str, reports: Reports, caveat: Option<&'static str>) -> Family {
    Family { name, reports, caveat }
}

impl Family {
    pub(super) fn of(driver: &str) -> Option<Self> {
        let matches = |starts: &[&str]| starts.iter().any(|start| driver.starts_with(start));
        FAMILIES.iter().find(|(starts, _)| matches(starts)).map(|&(_, family)| family)
    }

    /// MediaTek's drivers all claim an active monitor, whatever the chip does.
    pub(super) fn has_sound_active_monitor(self) -> bool {
        matches!(self.name, "ath9k" | "hwsim")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drivers_with_similar_names_are_told_apart() {
        for (driver, expected) in [
            ("ath9k", Some("ath9k")),
            ("ath9k_htc", Some("ath9k_htc")),
            ("ath10k_pci", Some("ath10k")),
            ("mt7601u", Some("mt7601u")),
            ("mt7603e", Some("mt7603, mt7615")),
            ("rtw_8822ce", Some("rtw88")),
            ("rtw89_8852ae", Some("rtw89")),
            ("rtl8821ae", Some("rtlwifi")),
            ("rtl8821au", None),
            ("", None),
        ] {
            assert_eq!(Family::of(driver).map(|family| family.name), expected, "{driver}");
        }
    }
}
