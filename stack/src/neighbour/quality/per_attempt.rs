//! The default estimator. It counts every attempt, so it sees loss that retries still hide.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::Share;
use crate::Instant;
use crate::cost::Cost;

const HISTORY_WEIGHT: Share = Share::ratio(15, 16);
/// Nothing measures a link that traffic has left, so its record fades.
const LOSS_HALF_LIFE: Duration = Duration::from_secs(30);
const MAX_LINK_HOPS: u32 = 64;

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct PerAttempt {
    loss: Share,
    measured_at: Instant,
}

impl PerAttempt {
    pub(crate) fn new(now: Instant) -> Self {
        Self { loss: Share(0), measured_at: now }
    }

    pub(super) fn record(&mut self, now: Instant, retries: u8, acknowledged: bool) {
        // A success always comes last. Counted there, it would weigh most and flatter the link.
        let is_lost = |attempt| !acknowledged || attempt != retries / 2;
        self.loss = (0..=retries).fold(self.loss(now), |loss, attempt| {
            loss.blend(HISTORY_WEIGHT, if is_lost(attempt) { Share::ALL } else { Share(0) })
        });
        self.measured_at = now;
    }

    fn loss(&self, now: Instant) -> Share {
        let half_lives = now.since(self.measured_at).as_secs() / LOSS_HALF_LIFE.as_secs();
        Share(self.loss.0 >> half_lives.min(31))
    }

    pub(super) fn share(&self, now: Instant) -> Share {
        Share::ALL - self.loss(now)
    }

    /// The expected number of attempts, squared: a retry costs waiting as well as airtime, and a
    /// link that needs many is about to break.
    pub(super) fn cost(&self, now: Instant) -> Cost {
        let share = self.share(now);
        let squared = (share * share).max(Share::ratio(1, MAX_LINK_HOPS));
        Cost((u32::from(Cost::HOP.0) * Share::ALL.0 / squared.0) as u16)
    }

    /// Three misses in a row mean a cut on a clean link, but only bad luck on a lossy one.
    pub(super) fn max_retries(&self, now: Instant) -> u8 {
        let loss = self.loss(now);
        2 + [5, 10, 20, 30].iter().filter(|&&step| loss > Share::percent(step)).count() as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sees_the_loss_behind_retries_and_slowly_forgives_it() {
        let start = Instant::default();
        let mut link = PerAttempt::new(start);
        assert_eq!(link.cost(start), Cost::HOP);

        (0..100).for_each(|_| link.record(start, 1, true));
        assert!((link.share(start).as_f32() - 0.5).abs() < 0.02);
        assert!((link.cost(start).in_hops() - 4.0).abs() < 0.3);

        assert!((link.share(start + LOSS_HALF_LIFE).as_f32() - 0.75).abs() < 0.01);
    }
}
