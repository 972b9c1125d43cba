//! The frames of 802.11 DSSS with the long preamble, and how long everything takes.

use crate::NodeId;
use crate::agenda::Micros;

pub(super) const SLOT: Micros = 20;
pub(super) const SIFS: Micros = 10;
pub(super) const DIFS: Micros = SIFS + 2 * SLOT;
/// The wait after a frame that was not understood: room for its ACK, at 1 Mbit/s.
pub(super) const EIFS: Micros = SIFS + PREAMBLE + ACK_BYTES * 8 + DIFS;
/// About the time that a signal needs to cross the sense range. Stations that start within it of
/// each other collide. Apart from that, signals take no time to travel.
pub(super) const SENSE_DELAY: Micros = 2;

const PREAMBLE: Micros = 192;
const RTS_BYTES: u64 = 20;
/// A CTS is as long.
const ACK_BYTES: u64 = 14;
/// The MAC header, LLC/SNAP and the checksum.
const DATA_OVERHEAD_BYTES: u64 = 24 + 8 + 4;
/// The fastest rate that every DSSS station must understand.
const MAX_BASIC_RATE: u64 = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Rts,
    Cts,
    Data,
    Ack,
}

/// A frame, as far as the MAC reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    pub(super) kind: Kind,
    /// `None` for a broadcast.
    pub(super) to: Option<NodeId>,
    pub(super) airtime: Micros,
    /// How long its exchange goes on after it, which sets the NAV of those who overhear it.
    pub(super) reserves: Micros,
}

/// Makes frames for one data rate.
pub(super) struct Timing {
    data_rate: u64,
    basic_rate: u64,
    rts: Micros,
    /// A SIFS, and a CTS or an ACK.
    answer: Micros,
}

impl Timing {
    pub(super) fn new(data_rate: u64) -> Self {
        let basic_rate = data_rate.min(MAX_BASIC_RATE);
        let (rts, ack) = (airtime(RTS_BYTES, basic_rate), airtime(ACK_BYTES, basic_rate));
        Self { data_rate, basic_rate, rts, answer: SIFS + ack }
    }

    pub(super) fn data(&self, to: Option<NodeId>, payload_bytes: usize) -> Frame {
        let (rate, reserves) = match to {
            Some(_) => (self.data_rate, self.answer),
            None => (self.basic_rate, 0),
        };
        let airtime = airtime(DATA_OVERHEAD_BYTES + payload_bytes as u64, rate);
        Frame { kind: Kind::Data, to, airtime, reserves }
    }

    pub(super) fn rts(&self, data: Frame) -> Frame {
        let reserves = self.answer + SIFS + data.airtime + data.reserves;
        Frame { kind: Kind::Rts, to: data.to, airtime: self.rts, reserves }
    }

    /// The CTS or ACK for a frame that came from `to`.
    pub(super) fn answer(&self, kind: Kind, to: NodeId, asked: Frame) -> Frame {
        let reserves = asked.reserves - self.answer;
        Frame { kind, to: Some(to), airtime: self.answer - SIFS, reserves }
    }

    /// How long after its frame a station gives up on the CTS or ACK.
    pub(super) fn patience(&self) -> Micros {
        self.answer + SLOT
    }
}

fn airtime(bytes: u64, bits_per_second: u64) -> Micros {
    PREAMBLE + (bytes * 8 * 1_000_000).div_ceil(bits_per_second)
}
