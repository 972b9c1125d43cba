//! How long to wait for an acknowledgement, after RFC 6298.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Instant, Medium};

/// The wait on a link whose round trip has not been measured.
const FIRST_TIMEOUT: Duration = Duration::from_millis(40);
const MAX_TIMEOUT: Duration = Duration::from_secs(1);
const QUEUEING_TARGET: Duration = Duration::from_millis(4);
/// A delay that outlasts this, with the window shrinking all along, is the link's own and no queue.
const LONGEST_QUEUEING: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct RoundTrip {
    smoothed: Option<Duration>,
    variation: Duration,
    shortest: Duration,
    queueing_since: Option<Instant>,
    /// What a wait allows beyond the round trip: a delayed acknowledgement, a busy host or channel.
    margin: Duration,
    timeout: Duration,
}

impl RoundTrip {
    pub(super) fn new(medium: Medium) -> Self {
        Self {
            smoothed: None,
            variation: Duration::ZERO,
            shortest: Duration::MAX,
            queueing_since: None,
            margin: Duration::from_millis(match medium {
                Medium::Wire => 4,
                Medium::Radio => 20,
            }),
            timeout: FIRST_TIMEOUT,
        }
    }

    pub(super) fn smoothed(&self) -> Option<Duration> {
        self.smoothed
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Takes one round trip, and says whether much of it was spent in the link's own queues.
    pub(super) fn measure(&mut self, now: Instant, sample: Duration) -> bool {
        let smoothed = self.smoothed.unwrap_or(sample);
        self.variation = match self.smoothed {
            Some(_) => (self.variation * 3 + smoothed.abs_diff(sample)) / 4,
            None => sample / 2,
        };
        let smoothed = (smoothed * 7 + sample) / 8;
        self.smoothed = Some(smoothed);
        self.timeout = (smoothed + self.margin.max(self.variation * 4)).min(MAX_TIMEOUT);

        let is_lasting =
            self.queueing_since.is_some_and(|since| now.since(since) > LONGEST_QUEUEING);
        self.shortest = if is_lasting { sample } else { self.shortest.min(sample) };
        let is_queueing = sample - self.shortest > QUEUEING_TARGET;
        self.queueing_since = is_queueing.then(|| self.queueing_since.unwrap_or(now));
        is_queueing
    }
}
