//! A node's own captures, as docs/captures.md lays them out.
//!
//! All of one is packets, so that it survives other tools' saving. A [`Start`] gives the node, each
//! record of calls says what was done to it, and the frames that those calls name follow in order.

pub(crate) mod calls;
mod files;
mod headers;
mod section;
mod start;

pub use files::{Recorder, Rotation};
pub use section::LinkNamer;
pub(crate) use start::Header;
pub use start::Start;

/// IEEE 802's second local experimental EtherType. It never goes on a link.
pub const RECORD_ETHERTYPE: u16 = 0x88B6;
pub(crate) const VERSION: u8 = 1;
/// Records stay below the snap length of every tool.
const MAX_RECORD_BYTES: usize = 60_000;

/// The second byte of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Start = 1,
    State = 2,
    Calls = 3,
}
