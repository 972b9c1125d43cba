//! Removes the copies that a radio sends when its frame arrived and the acknowledgement did not.
//!
//! 802.11 knows a copy by its retry bit and sequence number. That is not enough for injected
//! frames: a driver may give them all one number, and a restarted sender uses its numbers again. A
//! fresh frame whose first attempt was lost would then be dropped, after the radio acknowledged it.
//! So a copy must also have the same contents, and come soon. In doubt a frame passes, since the
//! stack removes copies too.

use core::time::Duration;

use super::{DataFrame, is_group};
use crate::Instant;
use crate::table::Table;

/// About as long as a radio spends on ten attempts at a full frame, at 1 Mbit/s.
const RETRY_SPAN: Duration = Duration::from_millis(200);

/// The latest frame of each stream that a monitor interface hears.
#[derive(Clone, Debug)]
pub struct Repeats {
    latest: Table<Stream, (Fingerprint, Instant)>,
}

/// Frames that a radio sends one at a time, finishing with each before it starts the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Stream {
    transmitter: [u8; 6],
    receiver: [u8; 6],
    tid: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Fingerprint {
    sequence: u16,
    ethertype: u16,
    payload_crc: u32,
}

impl Repeats {
    /// Follows up to `limit` streams, one for each transmitter, receiver and traffic class. Beyond
    /// that the one silent longest is forgotten.
    pub fn new(limit: usize) -> Self {
        Self { latest: Table::new(limit) }
    }

    /// Whether `frame` is a retransmission of one that was passed. Call it for every frame received.
    pub fn is_repeat(&mut self, now: Instant, frame: &DataFrame<'_>) -> bool {
        let &DataFrame { transmitter, receiver, tid, sequence, ethertype, payload, .. } = frame;
        if is_group(receiver) {
            return false;
        }
        let stream = Stream { transmitter, receiver, tid };
        let print = Fingerprint { sequence, ethertype, payload_crc: crc32fast::hash(payload) };
        let is_repeat = frame.is_retry
            && (self.latest.touch(&stream))
                .is_some_and(|&mut (latest, at)| latest == print && now.since(at) <= RETRY_SPAN);
        if !is_repeat {
            *self.latest.touch_or_insert(stream, || (print, now)) = (print, now);
        }
        is_repeat
    }
}
