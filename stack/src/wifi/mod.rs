//! 802.11 frames as a monitor interface or a capture file holds them, behind a radiotap header.
//! Parsing borrows from its input and allocates nothing.

mod body;
mod captured;
mod header;
mod injection;
mod radiotap;
mod reader;
mod repeats;

pub use body::{Body, DataFrame, Frame, MeshControl};
pub use captured::{Captured, Fcs, parse};
pub use header::{Addresses, FrameControl, Header, Kind};
pub use injection::Injection;
pub use radiotap::Radiotap;
pub use repeats::Repeats;

/// The cell that injected frames name, and that IBSS interfaces join.
pub const BSSID: [u8; 6] = *b"\x02hopws";

/// Why bytes are not a sound 802.11 frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WifiError {
    #[error("radiotap version {0} is unknown")]
    RadiotapVersion(u8),
    #[error("it ends inside its radiotap header")]
    RadiotapTruncated,
    #[error("its radiotap fields do not fit in the {0} bytes that the header claims")]
    RadiotapLength(u16),
    #[error("the radio could not decode its PLCP header")]
    BadPlcp,
    #[error("its frame check sequence is wrong")]
    BadFcs,
    #[error("802.11 version {0} is unknown")]
    Version(u8),
    #[error("it ends inside its 802.11 header")]
    Truncated,
}

/// Whether an address is broadcast or multicast, so that nobody acknowledges a frame sent to it.
fn is_group(address: [u8; 6]) -> bool {
    address[0] & 1 != 0
}
