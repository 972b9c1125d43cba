//! Notices a link that silently drops large frames and passes small ones.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::wire::Seal;
use crate::{Instant, MIN_LINK_MTU};

/// What every link carries, sealed or not.
const SAFE_MTU: usize = MIN_LINK_MTU - Seal::OVERHEAD;
/// A shorter packet fits that with any header.
const SMALL_PACKET: usize = 480;
/// So many losses in a row that spare only smaller frames are not chance.
const STRIKES: u8 = 8;
/// Large frames are tried again after this long, and twice as long each time that they fail.
const FIRST_PAUSE: Duration = Duration::from_secs(30);
const LONGEST_PAUSE: Duration = Duration::from_secs(960);

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct FrameSize {
    /// The length of the packet last lost, until one as long arrives.
    lost: Option<usize>,
    /// Whether that loss has yet to be compared with a smaller frame's fate.
    is_unmatched: bool,
    strikes: u8,
    small_until: Instant,
    pause: Duration,
    pub(super) is_news: bool,
}

impl FrameSize {
    pub(super) fn limit(&self, now: Instant, mtu: usize) -> usize {
        if self.is_small(now) { mtu.min(SAFE_MTU) } else { mtu }
    }

    fn is_small(&self, now: Instant) -> bool {
        now < self.small_until
    }

    pub(super) fn note_loss(&mut self, now: Instant, length: usize) {
        if length > SMALL_PACKET && !self.is_small(now) {
            (self.lost, self.is_unmatched) = (Some(length), true);
        }
    }

    pub(super) fn note_arrival(&mut self, now: Instant, length: usize, retries: u8) {
        let Some(lost) = self.lost else { return };
        if length >= lost || retries > 0 {
            (self.lost, self.strikes) = (None, 0);
        } else if core::mem::take(&mut self.is_unmatched) {
            self.strikes += 1;
        }
        if self.strikes == STRIKES {
            let is_relapse = now < self.small_until + self.pause;
            let pause = if is_relapse { (self.pause * 2).min(LONGEST_PAUSE) } else { FIRST_PAUSE };
            *self = Self { small_until: now + pause, pause, is_news: true, ..Self::default() };
        }
    }
}
