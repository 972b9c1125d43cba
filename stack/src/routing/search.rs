//! Paces the searches for missing routes: their attempts, their hold-down and the flood budget.

use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::Context;
use crate::rate::RateLimit;
use crate::table::Table;
use crate::time::{earliest, is_due};
use crate::{Instant, Profile, TableReport};

/// RFC 3561's guess at the time for one hop. The papers take their ring search from there.
pub(super) const NODE_TRAVERSAL_TIME: Duration = Duration::from_millis(40);
/// With some jitter, this makes at least two attempts a second.
const DEFAULT_LONGEST_WAIT: Duration = Duration::from_millis(400);
/// A destination that was reachable this recently is sought for as long as traffic waits for it.
pub(super) const RECENTLY: Duration = Duration::from_secs(60);

/// How long a request with this hop limit, and its reply, may take.
pub(super) fn ring_wait(cx: &Context<'_>, hop_limit: u8) -> Duration {
    let hops_there_and_back = 2 * (u32::from(hop_limit) + 2);
    match cx.config.profile {
        Profile::Default => (cx.hop_time() * hops_there_and_back).min(DEFAULT_LONGEST_WAIT),
        Profile::Paper => NODE_TRAVERSAL_TIME * hops_there_and_back,
    }
}

/// One try at finding a route.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub(crate) destination: IpAddr,
    /// How many have gone unanswered.
    pub(crate) number: usize,
    /// Whether the first waiting packet is another node's.
    pub(crate) is_repair: bool,
    /// How far that packet has come.
    pub(crate) hops_travelled: u8,
    /// Whether its destination is likely to need a route back.
    pub(crate) expects_answer: bool,
}

impl Attempt {
    /// The hop limit of an expanding-ring search whose last ring is repeated.
    pub(crate) fn ring(self, rings: &[u8]) -> u8 {
        rings[self.number.min(rings.len() - 1)]
    }
}

/// Keeps a sweep of unused addresses from holding up the repair of routes in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Urgency {
    /// The destination was reachable a moment ago, or is known to exist.
    Lost,
    Speculative,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Searches {
    table: Table<IpAddr, Search>,
    budget: RateLimit,
    /// No search is due before this.
    wake_at: Option<Instant>,
}

/// A hold-down is a search whose first attempt lies in the future.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Search {
    attempts: usize,
    due: Instant,
}

impl Searches {
    pub(crate) fn new(limit: usize, requests_per_second: u32) -> Self {
        Self {
            table: Table::new(limit),
            budget: RateLimit::per_second(requests_per_second),
            wake_at: None,
        }
    }

    /// Whether the flood budget could not serve all searches within a second.
    pub(crate) fn is_swamped(&self) -> bool {
        self.table.is_full() || self.table.len() > self.budget.rate()
    }

    /// Starts a search unless one is under way. If there is no room, a later poll asks again.
    pub(crate) fn want(&mut self, now: Instant, destination: IpAddr, urgency: Urgency) {
        let has_room = !self.table.is_full() || urgency == Urgency::Lost;
        if has_room && self.table.get(&destination).is_none() {
            self.schedule(destination, 0, now);
        }
    }

    pub(crate) fn schedule(&mut self, destination: IpAddr, attempts: usize, due: Instant) {
        let search = Search { attempts, due };
        *self.table.touch_or_insert(destination, || search) = search;
        self.wake_at = earliest([self.wake_at, Some(due)]);
    }

    pub(crate) fn end(&mut self, destination: IpAddr) {
        self.table.remove(&destination);
    }

    /// A search that is due, with its attempts so far. It must be scheduled again, or ended.
    pub(crate) fn next_due(&mut self, now: Instant) -> Option<(IpAddr, usize)> {
        if !is_due(self.wake_at, now) {
            return None;
        }
        let due = self.table.iter().find(|(_, search)| search.due <= now);
        if due.is_none() {
            self.wake_at = self.table.iter().map(|(_, search)| search.due).min();
        }
        due.map(|(&destination, search)| (destination, search.attempts))
    }

    /// Takes one request from the flood budget, or says when there will be one.
    pub(crate) fn spend(&mut self, now: Instant, urgency: Urgency) -> Result<(), Instant> {
        match urgency {
            Urgency::Lost => self.budget.take(now),
            Urgency::Speculative => self.budget.take_spare(now),
        }
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.wake_at
    }

    pub(crate) fn report(&self) -> TableReport {
        self.table.report("searches")
    }
}
