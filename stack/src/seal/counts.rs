//! Numbers a node's own transmissions, and remembers roughly when the latest ones left.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::MAX_AGE;
use crate::wire::Counter;
use crate::{Instant, LinkId};

const MARK_INTERVAL: Duration = Duration::from_millis(16);

/// By link id. They outlive their links, since no counter may ever be used again.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Counts(Vec<LinkCounts>);

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
struct LinkCounts {
    /// Of unicasts, and of broadcasts.
    next: [u64; 2],
    /// What `next` was at some recent moments.
    marks: VecDeque<(Instant, [u64; 2])>,
}

impl Counts {
    pub(super) fn take(&mut self, now: Instant, link: LinkId, is_broadcast: bool) -> Counter {
        if self.0.len() <= link.index() {
            self.0.resize_with(link.index() + 1, LinkCounts::default);
        }
        let LinkCounts { next, marks } = &mut self.0[link.index()];
        if marks.back().is_none_or(|&(at, _)| at + MARK_INTERVAL <= now) {
            marks.retain(|&(at, _)| now <= at + MAX_AGE);
            marks.push_back((now, *next));
        }
        let count = next[usize::from(is_broadcast)];
        next[usize::from(is_broadcast)] += 1;
        Counter { link, is_broadcast, count }
    }

    /// Counts from which on every frame is certainly no older than `max_age`.
    pub(super) fn first_fresh(&self, now: Instant, link: LinkId, max_age: Duration) -> [u64; 2] {
        self.0.get(link.index()).map_or([0; 2], |LinkCounts { next, marks }| {
            marks.iter().find(|&&(at, _)| now <= at + max_age).map_or(*next, |&(_, counts)| counts)
        })
    }
}
