//! Stamps that both order a node's requests and acceptances, and tell their time.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Instant;

/// What a request carries of a stamp. It wraps after nine years.
const WIRE_BITS: u64 = (1 << 48) - 1;

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Clock {
    latest: Instant,
}

impl Clock {
    /// The time, or just after it if that has been given out already.
    pub(super) fn tick(&mut self, now: Instant) -> Instant {
        self.latest = now.max(self.latest + Duration::from_micros(1));
        self.latest
    }

    pub(super) fn stamp(&mut self, now: Instant) -> u64 {
        self.tick(now).as_micros() & WIRE_BITS
    }

    /// The tick behind a stamp that has come back.
    pub(super) fn read(&self, stamp: u64) -> Option<Instant> {
        let latest = self.latest.as_micros();
        latest.checked_sub(latest.wrapping_sub(stamp) & WIRE_BITS).map(Instant::from_micros)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stamps_differ_within_an_instant_and_are_read_across_a_wrap() {
        let (mut clock, now) = (Clock::default(), Instant::from_micros(5 * (WIRE_BITS + 1) - 1));
        let stamps = [clock.stamp(now), clock.stamp(now)];
        assert_eq!(stamps, [WIRE_BITS, 0]);
        assert_eq!(stamps.map(|it| clock.read(it).unwrap().since(now).as_micros()), [0, 1]);
        assert_eq!(clock.read(stamps[0]), Some(now));
        assert_eq!(Clock::default().read(7), None);
    }
}
