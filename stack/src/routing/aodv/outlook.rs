//! What UIOP, PATH and PRE keep of a route besides AODV's entry, and how they rank routes.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Instant;

/// How many hops longer than the shortest a route may be, if it will last longer.
const HOP_TOLERANCE: u8 = 1;
/// A route with no more than this left is not preferred for being short, and PRE replaces it.
pub(super) const ENDING: Duration = Duration::from_secs(5);
/// A route that goes unused is kept for as long as it will last, up to this.
const LONGEST_LIFE: Duration = Duration::from_secs(600);
/// Lives are no more exact than this. A link that is said to end sooner has just carried a message,
/// so the range or a position may be wrong, and the route is left to time out as AODV's do.
pub(super) const LEAST_CREDIBLE_LIFE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Outlook {
    /// When the way will break, if that is known.
    pub(super) ends: Option<Instant>,
    /// When that was news.
    pub(super) heard_at: Instant,
    pub(super) probed_at: Instant,
    /// The length of the shortest way on offer under the present sequence number.
    pub(super) fewest_hops: u8,
    /// The shortest length that this node has advertised under that number.
    pub(super) least_advertised: Option<u8>,
    /// The requests sent to replace the way before it ends.
    pub(super) preemptions: u8,
}

impl Outlook {
    pub(super) fn life(&self, now: Instant) -> Option<Duration> {
        self.ends.map(|ends| ends.since(now))
    }

    /// The end of the way, if it may be acted on.
    pub(super) fn credible_end(&self) -> Option<Instant> {
        self.ends.filter(|ends| ends.since(self.heard_at) >= LEAST_CREDIBLE_LIFE)
    }

    /// Takes the latest word on the way's life.
    pub(super) fn predict(&mut self, now: Instant, life: Option<Duration>, is_same_way: bool) {
        let is_ending = life.is_some_and(|life| life <= ENDING);
        let was_ending = self.credible_end().is_some_and(|ends| ends.since(now) <= ENDING);
        // Were it news, word in the last second would cast doubt on the very end that it confirms.
        if !(is_same_way && is_ending && was_ending) {
            self.heard_at = now;
        }
        if !is_ending {
            self.preemptions = 0;
        }
        self.ends = life.map(|life| now + life);
    }

    /// Whether an `offered` way, as its hops and its life, beats the present one (2.4, 2.4.1).
    pub(super) fn prefers(
        &self,
        now: Instant,
        hops: u8,
        (offered_hops, offered_life): (u8, Option<Duration>),
    ) -> bool {
        let tolerated = self.fewest_hops.min(offered_hops).saturating_add(HOP_TOLERANCE);
        let capped = |life: Option<Duration>| life.map(|life| life.min(LONGEST_LIFE));
        let is_tolerated = hops.max(offered_hops) <= tolerated;
        match capped(self.life(now)).zip(capped(offered_life)) {
            Some((life, offered))
                if (is_tolerated || life.min(offered) <= ENDING)
                    && life.abs_diff(offered) >= LEAST_CREDIBLE_LIFE =>
            {
                offered > life
            }
            _ => offered_hops < hops,
        }
    }
}

/// How long to keep an unused route with this life, unless AODV's own timeouts must serve.
pub(super) fn keep_for(life: Option<Duration>) -> Option<Duration> {
    life.filter(|&life| life >= LEAST_CREDIBLE_LIFE).map(|life| life.min(LONGEST_LIFE))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether an offer beats a way of four hops and a minute, where three hops were on offer.
    fn wins(hops: u8, life_s: Option<u64>) -> bool {
        let now = Instant::default();
        let ends = Some(now + Duration::from_secs(60));
        let outlook = Outlook { ends, fewest_hops: 3, ..Outlook::default() };
        outlook.prefers(now, 4, (hops, life_s.map(Duration::from_secs)))
    }

    #[test]
    fn life_decides_within_the_tolerance_and_hops_beyond_it() {
        assert!(wins(4, Some(120)));
        assert!(!wins(3, Some(10)));
        assert!(!wins(5, Some(120)));
        assert!(wins(2, Some(10)));
        assert!(!wins(2, Some(5)));
    }

    #[test]
    fn hops_decide_between_equal_or_unknown_lives() {
        assert!(wins(3, Some(60)) && wins(3, None));
        assert!(!wins(4, Some(60)) && !wins(4, None));
    }
}
