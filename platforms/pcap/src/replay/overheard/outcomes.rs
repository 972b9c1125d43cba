//! Gives each of the stack's frames the fate of the real node's nearest frame to that neighbour.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use hopwise_stack::{Instant, LinkAddress, TransmitStatus};

use super::instant;
use crate::survey::{Flight, entry};

/// How far apart a frame of the stack's and the real one may leave.
pub(super) const MAX_SKEW: Duration = Duration::from_millis(50);
/// Time must pass between failures, or a stack that tries again at once would never stop.
const SHORTEST_FAILURE: Duration = Duration::from_millis(1);
const MAX_NEIGHBOURS: usize = 256;
const MAX_AHEAD: usize = 2048;

#[derive(Clone, Copy, Default)]
struct Outcome {
    sent: Instant,
    /// When the real node gave up.
    failed: Option<Instant>,
    retries: u8,
    is_shown: bool,
}

#[derive(Default)]
struct Record {
    ahead: VecDeque<Outcome>,
    /// It holds where the capture is silent. The first is a success.
    latest: Outcome,
}

#[derive(Default)]
pub(super) struct Outcomes {
    records: BTreeMap<LinkAddress, Record>,
    /// How many of the stack's frames got an outcome that the capture shows, and how many did not.
    pub(super) shown: u64,
    pub(super) assumed: u64,
}

impl Outcomes {
    pub(super) fn add(&mut self, flight: &Flight) {
        let Flight { link: (_, to), sent, ended, retries, fate, .. } = *flight;
        let Some(record) = entry(&mut self.records, to, MAX_NEIGHBOURS, Record::default) else {
            return;
        };
        if record.ahead.len() == MAX_AHEAD {
            record.pass();
        }
        let failed = (fate == Some(false)).then(|| instant(ended));
        let is_shown = fate.is_some();
        record.ahead.push_back(Outcome { sent: instant(sent), failed, retries, is_shown });
    }

    /// The status of a frame that leaves for `to` now, and when it comes.
    pub(super) fn take(&mut self, now: Instant, to: LinkAddress) -> (Instant, TransmitStatus) {
        let Outcome { failed, retries, is_shown, .. } =
            self.records.get_mut(&to).map(|record| record.take(now)).unwrap_or_default();
        *(if is_shown { &mut self.shown } else { &mut self.assumed }) += 1;
        match failed {
            Some(at) => (at.max(now + SHORTEST_FAILURE), TransmitStatus::Failed { retries }),
            None => (now, TransmitStatus::Acknowledged { retries }),
        }
    }

    /// Whether the real node's latest frame to `neighbour` failed.
    pub(super) fn is_failing(&self, now: Instant, neighbour: LinkAddress) -> bool {
        self.records.get(&neighbour).is_some_and(|Record { ahead, latest }| {
            // One that it is about to send may well be its answer.
            let past = ahead.partition_point(|outcome| outcome.sent <= now + MAX_SKEW);
            past.checked_sub(1).map_or(latest, |place| &ahead[place]).failed.is_some()
        })
    }
}

impl Record {
    fn pass(&mut self) {
        self.latest = self.ahead.pop_front().unwrap_or(self.latest);
    }

    fn take(&mut self, now: Instant) -> Outcome {
        let skew = |outcome: &Outcome| now.since(outcome.sent).max(outcome.sent.since(now));
        while let Some(first) = self.ahead.front().filter(|first| first.sent < now)
            && (skew(first) > MAX_SKEW
                || self.ahead.get(1).is_some_and(|it| skew(it) <= skew(first)))
        {
            self.pass();
        }
        if self.ahead.front().is_none_or(|first| skew(first) > MAX_SKEW) {
            return Outcome { is_shown: false, ..self.latest };
        }
        self.pass();
        self.latest
    }
}
