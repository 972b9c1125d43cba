//! The driver's statistics for each station that it sends to.

use std::io;

use super::nl80211::Nl80211;

/// Keeps its socket open, since it is asked many times a second.
pub(crate) struct Stations(Nl80211);

impl Stations {
    pub(crate) fn open() -> io::Result<Self> {
        Ok(Self(Nl80211::open()?.ok_or(io::ErrorKind::Unsupported)?))
    }

    /// The retries of all frames so far. `None` if the station is unknown, or the driver does not count.
    pub(crate) fn retries(&self, index: u32, station: [u8; 6]) -> Option<u32> {
        self.0.retries(index, station)
    }
}
