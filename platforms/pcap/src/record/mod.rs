//! A node's own captures, as docs/captures.md lays them out.
//!
//! All of one is packets, so that it survives other tools' saving. A [`Start`] gives the node, each
//! record of calls says what was done to it, and the frames that those calls name follow in order.

pub(crate) mod calls;
mod files;
mod headers;
mod section;
mod start;

use crate::{Frame, LinkType};
pub use files::{Recorder, Rotation};
pub use section::LinkNamer;
pub use start::Start;
pub(crate) use start::{Header, History};

/// IEEE 802's second local experimental EtherType. It never goes on a link.
pub const RECORD_ETHERTYPE: u16 = 0x88B6;
pub(crate) const VERSION: u8 = 1;
const ETHERNET_HEADER_BYTES: usize = 14;
/// Records stay below the snap length of every tool.
const MAX_RECORD_BYTES: usize = 60_000;

/// The second byte of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Start = 1,
    State = 2,
    Calls = 3,
}

/// Whether a frame is what a node's own capture begins with, in any version of the format.
pub fn is_start(frame: &Frame<'_>) -> bool {
    payload(frame).is_some_and(|record| record.get(1) == Some(&(Kind::Start as u8)))
}

/// That of a frame which is a record.
pub(crate) fn payload<'a>(frame: &Frame<'a>) -> Option<&'a [u8]> {
    let (header, payload) = frame.bytes.split_at_checked(ETHERNET_HEADER_BYTES)?;
    (frame.link_type == LinkType::ETHERNET && header.ends_with(&RECORD_ETHERTYPE.to_be_bytes()))
        .then_some(payload)
}
