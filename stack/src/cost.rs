//! What it takes to send a packet over a link or along a path.

use core::ops::Add;

use serde::{Deserialize, Serialize};

/// A cost in sixteenths of a clean hop. Sums saturate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cost(pub u16);

impl Cost {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const HALF_HOP: Self = Self(8);
    pub(crate) const MAX: Self = Self(u16::MAX);
    pub(crate) const HOP: Self = Self(16);

    /// The cost of `hops` links that lose nothing.
    pub(crate) fn clean(hops: u8) -> Self {
        Self(Self::HOP.0 * u16::from(hops))
    }

    pub(crate) fn in_hops(self) -> f32 {
        f32::from(self.0) / f32::from(Self::HOP.0)
    }

    /// Whether this is lower than `other` by more than the noise in either.
    pub(crate) fn clearly_beats(self, other: Self) -> bool {
        self + Self::HALF_HOP.max(Self(self.0 / 8)) < other
    }

    /// Whether this is higher than `other` by enough to spend control traffic on.
    pub(crate) fn far_exceeds(self, other: Self) -> bool {
        self >= other + (Self::HOP + Self::HALF_HOP).max(Self(other.0 / 3))
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}
