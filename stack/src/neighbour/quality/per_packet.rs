//! The patent's estimator (its Tables II and III). It counts packets lost after all retries.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::Share;
use crate::Instant;

const BUCKET: Duration = Duration::from_secs(1);
/// Table II gives this weight to the new sample, and the prose to history. The prose is right.
const LONG_TERM_HISTORY: Share = Share::percent(75);
const INSTANT_HISTORY: Share = Share::percent(40);
/// After this many empty buckets, nothing of the history is left.
const MAX_BUCKETS: u32 = 48;

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct PerPacket {
    long_term: Share,
    last: Bucket,
    current: Bucket,
    current_since: Instant,
}

#[derive(Clone, Copy, Debug, Default, Hash, Serialize, Deserialize)]
struct Bucket {
    uses: u32,
    losses: u32,
}

impl PerPacket {
    pub(crate) fn new(now: Instant) -> Self {
        let empty = Bucket::default();
        Self { long_term: Share::ALL, last: empty, current: empty, current_since: now }
    }

    pub(super) fn record(&mut self, now: Instant, acknowledged: bool) {
        *self = self.at(now);
        self.current.uses += 1;
        self.current.losses += u32::from(!acknowledged);
    }

    /// Table II.
    pub(super) fn long_term(&self, now: Instant) -> Share {
        self.at(now).long_term
    }

    /// Table III.
    pub(crate) fn instant(&self, now: Instant) -> Share {
        let estimate = self.at(now);
        match estimate.recent() {
            (2.., delivered) => estimate.long_term.blend(INSTANT_HISTORY, delivered),
            _ => Share::ALL,
        }
    }

    /// The uses in both buckets, and the share of them that was delivered.
    fn recent(&self) -> (u32, Share) {
        let uses = self.last.uses + self.current.uses;
        let losses = self.last.losses + self.current.losses;
        (uses, if uses == 0 { Share::ALL } else { Share::ratio(uses - losses, uses) })
    }

    /// Closes the buckets that have ended, which saves an idle node a timer.
    fn at(mut self, now: Instant) -> Self {
        for _ in 0..MAX_BUCKETS {
            if now < self.current_since + BUCKET {
                return self;
            }
            self.long_term = self.long_term.blend(LONG_TERM_HISTORY, self.recent().1);
            self.last = core::mem::take(&mut self.current);
            self.current_since = self.current_since + BUCKET;
        }
        Self::new(now)
    }
}

const TARGET: Share = Share::percent(85);
const FLOOR: Share = Share::percent(70);
// The patent says which way the threshold moves, but not how far.
const FALL_PER_REQUEST: Share = Share::percent(3);
const RISE: Share = Share::percent(1);

/// The instant quality below which a link is dropped. A node that keeps asking for routes grows
/// less choosy; time and lost packets make it strict again.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Threshold {
    /// How far it lay below its target at `since`.
    relief: Share,
    since: Instant,
}

impl Threshold {
    pub(crate) fn new() -> Self {
        Self { relief: Share(0), since: Instant::default() }
    }

    pub(crate) fn value(&mut self, now: Instant) -> Share {
        let seconds = now.since(self.since).as_secs();
        self.relief = self.relief - Share(RISE.0 * seconds.min(100) as u32);
        self.since = self.since + Duration::from_secs(seconds);
        TARGET - self.relief
    }

    pub(crate) fn note_request(&mut self, now: Instant) {
        self.relief = TARGET - (self.value(now) - FALL_PER_REQUEST).max(FLOOR);
    }

    pub(crate) fn note_loss(&mut self) {
        self.relief = self.relief - RISE;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn second(seconds: u64) -> Instant {
        Instant::from_micros(seconds * 1_000_000)
    }

    fn assert_near(share: Share, expected: f32) {
        assert!((share.as_f32() - expected).abs() < 0.001, "{} != {expected}", share.as_f32());
    }

    #[test]
    fn follows_the_patents_tables() {
        let mut link = PerPacket::new(second(0));
        link.record(second(0), false);
        assert_near(link.instant(second(0)), 1.0);

        (0..3).for_each(|_| link.record(second(0), true));
        assert_near(link.instant(second(0)), 0.4 + 0.6 * 0.75);
        assert_near(link.long_term(second(0)), 1.0);

        // The lossy bucket counts twice: as the current one, and as the last.
        assert_near(link.long_term(second(1)), 0.9375);
        assert_near(link.long_term(second(2)), 0.75 * 0.9375 + 0.25 * 0.75);
        assert_near(link.long_term(second(3)), 0.75 * 0.890_625 + 0.25);
        assert_near(link.long_term(second(1000)), 1.0);
    }

    #[test]
    fn the_threshold_falls_to_its_floor_and_recovers() {
        let mut threshold = Threshold::new();
        assert_near(threshold.value(second(7)), 0.85);
        (0..20).for_each(|_| threshold.note_request(second(7)));
        assert_near(threshold.value(second(7)), 0.70);
        threshold.note_loss();
        assert_near(threshold.value(second(9)), 0.73);
        assert_near(threshold.value(second(60)), 0.85);
    }
}
