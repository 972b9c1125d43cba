//! Remembers route requests, so that each is relayed once and its reply can find the way back.

use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::random::Random;
use crate::table::Table;
use crate::{Instant, TableReport};

/// Longer than any flood and its replies take.
const LIFETIME: Duration = Duration::from_secs(6);

/// Names one flood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RequestId {
    /// The node that began it.
    pub origin: IpAddr,
    /// Its place among that node's requests.
    pub number: u32,
}

/// What a protocol keeps, as a `T`, of each recent flood.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct RequestCache<T> {
    floods: Table<RequestId, (Instant, T)>,
    latest_own: Option<u32>,
}

impl<T> RequestCache<T> {
    pub(crate) fn new(limit: usize) -> Self {
        Self { floods: Table::new(limit), latest_own: None }
    }

    /// An id for this node's next request. Numbers start at random, so that those of its earlier
    /// self, which others may still remember, do not silence it.
    pub(crate) fn next_id(&mut self, origin: IpAddr, random: &mut Random) -> RequestId {
        let number = self.latest_own.map_or_else(|| random.next(), |last| last.wrapping_add(1));
        self.latest_own = Some(number);
        RequestId { origin, number }
    }

    pub(crate) fn insert(&mut self, now: Instant, id: RequestId, flood: T) {
        self.floods.expire(|&(heard, _)| heard + LIFETIME <= now);
        self.floods.touch_or_insert(id, || (now, flood));
    }

    /// Remembers a flood, or changes what is kept of one.
    pub(crate) fn set(&mut self, now: Instant, id: RequestId, flood: T) {
        match self.get_mut(now, id) {
            Some(known) => *known = flood,
            None => self.insert(now, id, flood),
        }
    }

    pub(crate) fn get_mut(&mut self, now: Instant, id: RequestId) -> Option<&mut T> {
        let (heard, flood) = self.floods.get_mut(&id)?;
        (now < *heard + LIFETIME).then_some(flood)
    }

    /// Each flood with its id and its age, oldest first.
    pub(crate) fn iter(&self, now: Instant) -> impl Iterator<Item = (RequestId, Duration, &T)> {
        let floods = self.floods.iter();
        let aged = floods.map(move |(&id, (heard, flood))| (id, now.since(*heard), flood));
        aged.filter(|&(_, age, _)| age < LIFETIME)
    }

    /// Visits the floods that one node began.
    #[cfg(feature = "dos")]
    pub(crate) fn for_each_from(&mut self, origin: IpAddr, mut visit: impl FnMut(&mut T)) {
        self.floods.for_each_mut(|id, (_, flood)| {
            if id.origin == origin {
                visit(flood);
            }
        });
    }

    pub(crate) fn report(&self) -> TableReport {
        self.floods.report("requests")
    }
}
