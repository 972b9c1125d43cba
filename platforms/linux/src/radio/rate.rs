//! Bit rates.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use super::ParseError;

const DSSS: [u8; 4] = [2, 4, 11, 22];
const OFDM: [u8; 8] = [12, 18, 24, 36, 48, 72, 96, 108];
const UNITS: [&str; 6] = ["mbit/s", "mbits", "mbit", "mbps", "mb/s", "m"];

/// One of the bit rates of 802.11a, b and g. It is written in Mbit/s, and is 6 by default.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rate(u8);

impl Rate {
    pub(super) fn from_half_mbits(half_mbits: u32) -> Option<Self> {
        DSSS.into_iter().chain(OFDM).find(|&rate| u32::from(rate) == half_mbits).map(Self)
    }

    /// The rate in units of 500 kbit/s, as 802.11 and radiotap have it.
    pub fn half_mbits(self) -> u8 {
        self.0
    }

    /// The slowest rate of the same modulation, which every radio that has this one has too.
    pub(super) fn basic(self) -> Self {
        Self(if DSSS.contains(&self.0) { DSSS[0] } else { OFDM[0] })
    }

    fn mbits(self) -> f32 {
        f32::from(self.0) / 2.0
    }
}

impl Default for Rate {
    fn default() -> Self {
        Self(OFDM[0])
    }
}

impl FromStr for Rate {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let number = UNITS.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(&text);
        let mbits: f32 = number.trim().parse().map_err(|_| ParseError::Rate)?;
        let mut rates = DSSS.into_iter().chain(OFDM).map(Self);
        rates.find(|rate| rate.mbits() == mbits).ok_or(ParseError::Rate)
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fraction = if self.0 % 2 == 1 { ".5" } else { "" };
        f.pad(&format!("{}{fraction}", self.0 / 2))
    }
}

impl Serialize for Rate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f32(self.mbits())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_is_read_with_or_without_its_unit() {
        for text in ["6", "6.0", "6M", "6 Mbit/s", "6mbps"] {
            assert_eq!(text.parse(), Ok(Rate::default()), "{text}");
        }
        let rate: Rate = "5.5".parse().unwrap();
        assert_eq!((rate.half_mbits(), rate.to_string().as_str()), (11, "5.5"));
    }

    #[test]
    fn a_rate_that_802_11_lacks_is_refused() {
        for text in ["", "0", "7", "5.4", "-6", "nan", "300", "6k"] {
            assert_eq!(text.parse::<Rate>(), Err(ParseError::Rate), "{text}");
        }
    }
}
