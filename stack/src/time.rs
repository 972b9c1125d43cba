//! Time, which the platform supplies with every call.

use core::ops::Add;
use core::time::Duration;

use serde::{Deserialize, Serialize};

/// A reading of a monotonic clock, in microseconds since any fixed moment.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Instant(u64);

impl Instant {
    /// The moment that lies `micros` microseconds after the clock's start.
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros)
    }

    /// Microseconds since the clock's start.
    pub const fn as_micros(self) -> u64 {
        self.0
    }

    /// The time that has passed since `earlier`, or zero if that is later.
    pub const fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0))
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        let micros = u64::try_from(span.as_micros()).unwrap_or(u64::MAX);
        Self(self.0.saturating_add(micros))
    }
}

impl From<Instant> for smoltcp::time::Instant {
    fn from(instant: Instant) -> Self {
        Self::from_micros(i64::try_from(instant.0).unwrap_or(i64::MAX))
    }
}

/// The first of several timers, any of which may be off.
pub(crate) fn earliest(timers: impl IntoIterator<Item = Option<Instant>>) -> Option<Instant> {
    // Unlike `flatten().min()`, this compiles to no branches.
    let least =
        timers.into_iter().fold(u64::MAX, |least, at| least.min(at.map_or(u64::MAX, |at| at.0)));
    (least != u64::MAX).then_some(Instant(least))
}

/// Whether a timer is on and has run out.
pub(crate) fn is_due(timer: Option<Instant>, now: Instant) -> bool {
    timer.is_some_and(|at| at <= now)
}
