//! Seeded randomness for jitter and for spreading load. Nothing secret may come from here.

use core::time::Duration;

use serde::{Deserialize, Serialize};

/// SplitMix64. The crates that offer it keep their state from being hashed, and a node's must be.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub(crate) fn state(&self) -> u64 {
        self.0
    }

    pub(crate) fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 32) as u32
    }

    /// A number in `0..bound`, or zero if that is empty.
    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        ((u64::from(self.next()) * u64::from(bound)) >> 32) as u32
    }

    /// A span shorter than `bound`, or zero if that is zero.
    pub(crate) fn jitter(&mut self, bound: Duration) -> Duration {
        let micros = u32::try_from(bound.as_micros()).unwrap_or(u32::MAX);
        Duration::from_micros(self.below(micros).into())
    }
}
