//! The expanding-ring search of RFC 3561 (6.4), with its constants under its names.

use core::time::Duration;

use crate::Profile;
use crate::routing::{Context, ring_wait};

pub(crate) const NET_DIAMETER: u8 = 35;
pub(crate) const NET_TRAVERSAL_TIME: Duration = Duration::from_millis(2800);
const TTL_START: u8 = 1;
const TTL_INCREMENT: u8 = 2;
const TTL_THRESHOLD: u8 = 7;
const RREQ_RETRIES: usize = 2;

/// How often the default profile repeats the widest ring for an unknown destination.
const DEFAULT_RETRIES: usize = 4;

/// How far a request goes, and how long to wait for its answer.
#[derive(Clone, Copy)]
pub(crate) struct Ring {
    pub(crate) hop_limit: u8,
    pub(crate) wait: Duration,
}

impl Ring {
    pub(crate) fn of(cx: &Context<'_>, hop_limit: u8) -> Self {
        Self { hop_limit, wait: ring_wait(cx, hop_limit) }
    }

    /// The ring that follows so many `failures`, unless they are too many. `last_hops` is the
    /// length of the last route, or zero.
    pub(crate) fn after(
        cx: &Context<'_>,
        failures: usize,
        last_hops: u8,
        was_reachable: bool,
    ) -> Option<Self> {
        let first =
            if last_hops == 0 { TTL_START } else { last_hops.saturating_add(TTL_INCREMENT) };
        let mut rings = (first..=TTL_THRESHOLD).step_by(TTL_INCREMENT.into());
        let Some(retries) = failures.checked_sub(rings.len()) else {
            return rings.nth(failures).map(|hop_limit| Self::of(cx, hop_limit));
        };
        match cx.config.profile {
            Profile::Paper => (retries <= RREQ_RETRIES).then(|| Self {
                hop_limit: NET_DIAMETER,
                wait: NET_TRAVERSAL_TIME * (1 << retries),
            }),
            Profile::Default => {
                (retries <= DEFAULT_RETRIES || was_reachable).then(|| Self::of(cx, NET_DIAMETER))
            }
        }
    }

    /// Two searches for one destination can spoil each other's replies, so they must drift apart.
    pub(crate) fn jittered_wait(self, cx: &mut Context<'_>) -> Duration {
        self.wait + cx.random.jitter(self.wait / 4)
    }
}
