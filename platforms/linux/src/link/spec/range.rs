//! How far a link's frames carry.

use std::fmt;
use std::str::FromStr;

/// A distance in whole metres, as given to `--range`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Range(u32);

impl Range {
    pub(crate) fn metres(self) -> u32 {
        self.0
    }
}

impl Default for Range {
    fn default() -> Self {
        Self(250)
    }
}

impl FromStr for Range {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let metres = match text.strip_suffix("km") {
            Some(number) => number.trim().parse().ok().map(|km: f64| (km * 1e3).round() as u32),
            // A fraction is refused, since 1.500 may mean fifteen hundred.
            None => text.strip_suffix('m').unwrap_or(&text).trim().parse().ok(),
        };
        let metres = metres.filter(|metres| (1..=10_000_000).contains(metres));
        metres.map(Self).ok_or("give whole metres, from 1 to 10000000, as in 250 or 1.5km")
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
