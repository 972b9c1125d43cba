//! The fields with which the stack acknowledges frames on links that do not.

use alloc::vec::Vec;
use core::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

use super::{Reader, WireError};
use crate::Instant;

/// A frame's place among those sent to one neighbour. It wraps around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sequence(pub u16);

/// A sender's clock, in ticks of 128 µs. It wraps around, and means nothing to anyone else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp(pub u16);

/// Asks the receiver's stack for an [`Ack`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AckRequest {
    /// How far before this frame lies the oldest that the sender still tries to deliver.
    pub unsettled: u8,
    /// How long the acknowledgement may be held back, if nothing is missing.
    pub may_wait_ms: u8,
    pub sent: Stamp,
}

/// Which frames have arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Ack {
    /// The first that is missing.
    pub next: Sequence,
    /// Bit `i` is set if frame `next + 1 + i` has arrived.
    pub beyond: u32,
    /// From the latest frame heard. It tells which attempt got through, and how long that took.
    pub echoed: Stamp,
}

impl Sequence {
    /// How far this lies after `other`; negative if before.
    pub(crate) fn after(self, other: Self) -> isize {
        self.0.wrapping_sub(other.0).cast_signed().into()
    }
}

impl Add<usize> for Sequence {
    type Output = Self;

    fn add(self, steps: usize) -> Self {
        Self(self.0.wrapping_add(steps as u16))
    }
}

impl Sub<u8> for Sequence {
    type Output = Self;

    fn sub(self, steps: u8) -> Self {
        Self(self.0.wrapping_sub(steps.into()))
    }
}

impl Stamp {
    const TICK_MICROS: u64 = 128;

    pub(crate) fn of(instant: Instant) -> Self {
        Self((instant.as_micros() / Self::TICK_MICROS) as u16)
    }

    /// The start of the latest tick, up to `now`, that had this stamp.
    pub(crate) fn instant(self, now: Instant) -> Instant {
        let age = Self::of(now).0.wrapping_sub(self.0);
        let tick = (now.as_micros() / Self::TICK_MICROS).saturating_sub(age.into());
        Instant::from_micros(tick * Self::TICK_MICROS)
    }
}

impl AckRequest {
    pub(super) const BYTES: usize = 4;

    pub(super) fn parse(reader: &mut Reader<'_>) -> Result<Self, WireError> {
        Ok(Self { unsettled: reader.u8()?, may_wait_ms: reader.u8()?, sent: Stamp(reader.u16()?) })
    }

    pub(super) fn emit(self, out: &mut Vec<u8>) {
        out.extend([self.unsettled, self.may_wait_ms]);
        out.extend(self.sent.0.to_be_bytes());
    }
}

impl Ack {
    pub(super) const BYTES: usize = 8;
    /// How many frames past the first missing one it can speak of.
    pub(crate) const REACH: usize = u32::BITS as usize;

    pub(crate) fn covers(self, sequence: Sequence) -> bool {
        match sequence.after(self.next) {
            ..=-1 => true,
            ahead @ 1..=32 => self.beyond & (1 << (ahead - 1)) != 0,
            _ => false,
        }
    }

    pub(super) fn parse(reader: &mut Reader<'_>) -> Result<Self, WireError> {
        Ok(Self {
            next: Sequence(reader.u16()?),
            beyond: reader.u32()?,
            echoed: Stamp(reader.u16()?),
        })
    }

    pub(super) fn emit(self, out: &mut Vec<u8>) {
        out.extend(self.next.0.to_be_bytes());
        out.extend(self.beyond.to_be_bytes());
        out.extend(self.echoed.0.to_be_bytes());
    }
}
