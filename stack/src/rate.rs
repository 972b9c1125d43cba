//! A limit on how often something may happen.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Instant;

const SECOND: Duration = Duration::from_secs(1);

/// A token bucket that holds one second's worth.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct RateLimit {
    interval: Duration,
    full_at: Instant,
}

impl RateLimit {
    pub(crate) fn per_second(rate: u32) -> Self {
        Self { interval: SECOND / rate, full_at: Instant::default() }
    }

    pub(crate) fn rate(&self) -> usize {
        (SECOND.as_nanos() / self.interval.as_nanos()) as usize
    }

    /// Takes a token, or says when there will be one.
    pub(crate) fn take(&mut self, now: Instant) -> Result<(), Instant> {
        self.take_within(now, SECOND)
    }

    /// The same, but leaves half of the bucket to [`RateLimit::take`].
    pub(crate) fn take_spare(&mut self, now: Instant) -> Result<(), Instant> {
        self.take_within(now, SECOND / 2)
    }

    fn take_within(&mut self, now: Instant, credit: Duration) -> Result<(), Instant> {
        let full_at = self.full_at.max(now) + self.interval;
        let shortfall = full_at.since(now + credit);
        if !shortfall.is_zero() {
            return Err(now + shortfall);
        }
        self.full_at = full_at;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allows_a_burst_and_then_the_rate() {
        let mut limit = RateLimit::per_second(10);
        let start = Instant::from_micros(5_000_000);
        assert_eq!((0..30).filter(|_| limit.take(start).is_ok()).count(), 10);

        let next = start + Duration::from_millis(100);
        assert_eq!(limit.take(start), Err(next));
        assert_eq!(limit.take(next), Ok(()));
        assert!(limit.take(next).is_err());
    }
}
