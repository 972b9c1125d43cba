//! What the kernel knows of each station that one interface sends to.

use std::io;

use super::nl80211::Nl80211;

/// Keeps its socket open, since it is asked many times a second.
pub(crate) struct Stations {
    nl80211: Nl80211,
    index: u32,
}

impl Stations {
    pub(crate) fn open(index: u32) -> io::Result<Self> {
        Ok(Self { nl80211: Nl80211::open()?.ok_or(io::ErrorKind::Unsupported)?, index })
    }

    /// The retries of all frames so far. `None` if the station is unknown, or the driver does not count.
    pub(crate) fn retries(&self, station: [u8; 6]) -> Option<u32> {
        self.nl80211.retries(self.index, station)
    }

    /// Whether it is unknown, or a mesh point that is not a peer. A frame for it gets no status.
    pub(crate) fn is_stranger(&self, station: [u8; 6]) -> bool {
        self.nl80211.is_stranger(self.index, station)
    }
}
