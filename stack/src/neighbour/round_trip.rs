//! How long to wait for an acknowledgement, after RFC 6298.

use core::time::Duration;

use serde::{Deserialize, Serialize};

/// The wait on a link whose round trip has not been measured.
const FIRST_TIMEOUT: Duration = Duration::from_millis(40);
/// What a wait allows beyond the round trip: a delayed acknowledgement, and a busy host.
const MARGIN: Duration = Duration::from_millis(4);
const MAX_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct RoundTrip {
    smoothed: Option<Duration>,
    variation: Duration,
    shortest: Duration,
    timeout: Duration,
}

impl RoundTrip {
    pub(super) fn new() -> Self {
        Self {
            smoothed: None,
            variation: Duration::ZERO,
            shortest: Duration::MAX,
            timeout: FIRST_TIMEOUT,
        }
    }

    pub(super) fn smoothed(&self) -> Option<Duration> {
        self.smoothed
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Takes one round trip, and returns how much of it was spent in queues.
    pub(super) fn measure(&mut self, sample: Duration) -> Duration {
        let smoothed = self.smoothed.unwrap_or(sample);
        self.variation = match self.smoothed {
            Some(_) => (self.variation * 3 + smoothed.abs_diff(sample)) / 4,
            None => sample / 2,
        };
        let smoothed = (smoothed * 7 + sample) / 8;
        self.smoothed = Some(smoothed);
        self.timeout = (smoothed + MARGIN.max(self.variation * 4)).min(MAX_TIMEOUT);
        self.shortest = self.shortest.min(sample);
        sample - self.shortest
    }
}
