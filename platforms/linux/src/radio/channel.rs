//! Channels, by number and by frequency.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::ParseError;

/// A 20 MHz channel in the 2.4 or 5 GHz band, where the rates of 802.11a, b and g are allowed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Channel(u8);

impl Channel {
    fn from_number(number: u8) -> Option<Self> {
        matches!(number, 1..=14 | 32..=177).then_some(Self(number))
    }

    pub(super) fn from_mhz(mhz: u32) -> Option<Self> {
        (0..=u8::MAX).filter_map(Self::from_number).find(|channel| channel.mhz() == mhz)
    }

    /// The centre frequency.
    pub fn mhz(self) -> u32 {
        match u32::from(self.0) {
            14 => 2484,
            number @ ..14 => 2407 + 5 * number,
            number => 5000 + 5 * number,
        }
    }
}

/// Takes a number, such as `6`, or a frequency, such as `2437`, `2437 MHz` or `2.437GHz`.
impl FromStr for Channel {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let channel = if let Ok(number) = text.parse() {
            Self::from_number(number)
        } else if let Some(ghz) = text.strip_suffix("ghz") {
            ghz.trim().parse().ok().and_then(|ghz: f64| Self::from_mhz((ghz * 1e3).round() as u32))
        } else {
            text.strip_suffix("mhz").unwrap_or(&text).trim().parse().ok().and_then(Self::from_mhz)
        };
        channel.ok_or(ParseError::Channel)
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_frequencies_name_the_same_channels() {
        for (number, mhz) in [("1", 2412), ("13", 2472), ("14", 2484), ("36", 5180), ("165", 5825)]
        {
            let channel: Channel = number.parse().unwrap();
            assert_eq!((channel.to_string().as_str(), channel.mhz()), (number, mhz));
            for text in [format!("{mhz}"), format!("{mhz} MHz"), format!("{}GHz", mhz as f64 / 1e3)]
            {
                assert_eq!(text.parse(), Ok(channel), "{text}");
            }
        }
    }

    #[test]
    fn what_is_no_channel_is_refused() {
        for text in ["", "0", "15", "178", "-1", "2413", "5955", "6mhz", "nanGHz", "one", "1e99ghz"]
        {
            assert_eq!(text.parse::<Channel>(), Err(ParseError::Channel), "{text}");
        }
    }
}
