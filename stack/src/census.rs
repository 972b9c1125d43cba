//! Who holds which address. It is asked only on suspicion of a conflict, or during a sweep.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::rate::RateLimit;
use crate::table::Table;
use crate::time::{earliest, is_due};
use crate::{BootId, ConflictReport, Instant, Limits, TableReport};

/// How many addresses may be in question, and in conflict, at once.
const MAX_DOUBTFUL: usize = 16;
/// The least time between inquiries into one address, or between roll calls, by any node.
const QUESTION_PAUSE: Duration = Duration::from_secs(10);
const CLAIM_PAUSE: Duration = Duration::from_secs(1);
/// How long a claim or a conflict is believed.
const MEMORY: Duration = Duration::from_secs(600);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Census {
    /// When each address was last claimed.
    present: Table<IpAddr, Instant>,
    conflicts: Table<IpAddr, ([BootId; 2], Instant)>,
    /// When each question was last heard or asked. `None` stands for the roll call.
    asked: Table<Option<IpAddr>, Instant>,
    to_ask: Vec<Option<IpAddr>>,
    questions: RateLimit,
    claim_at: Option<Instant>,
    may_claim_at: Instant,
}

impl Census {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self {
            present: Table::new(limits.destinations),
            conflicts: Table::new(MAX_DOUBTFUL),
            asked: Table::new(MAX_DOUBTFUL),
            to_ask: Vec::new(),
            questions: RateLimit::per_second(2),
            claim_at: None,
            may_claim_at: Instant::default(),
        }
    }

    /// Two runs seem to hold `address`. Only their answers can tell a conflict from a restart.
    pub(crate) fn suspect(&mut self, now: Instant, address: IpAddr) {
        self.ask(now, Some(address));
    }

    /// So many addresses are sought that it is cheaper to learn which exist.
    pub(crate) fn call_roll(&mut self, now: Instant) {
        self.ask(now, None);
    }

    fn ask(&mut self, now: Instant, question: Option<IpAddr>) {
        let is_recent = self.asked.get(&question).is_some_and(|&at| now < at + QUESTION_PAUSE);
        if !is_recent && self.questions.take(now).is_ok() {
            self.note_question(now, question);
            self.to_ask.push(question);
        }
    }

    pub(crate) fn note_question(&mut self, now: Instant, question: Option<IpAddr>) {
        *self.asked.touch_or_insert(question, || now) = now;
    }

    pub(crate) fn pop_question(&mut self) -> Option<Option<IpAddr>> {
        self.to_ask.pop()
    }

    pub(crate) fn claim_by(&mut self, at: Instant) {
        self.claim_at = earliest([self.claim_at, Some(at.max(self.may_claim_at))]);
    }

    /// Whether to claim this node's addresses now.
    pub(crate) fn take_claim(&mut self, now: Instant) -> bool {
        let is_due = is_due(self.claim_at, now);
        if is_due {
            (self.claim_at, self.may_claim_at) = (None, now + CLAIM_PAUSE);
        }
        is_due
    }

    pub(crate) fn note_claim(&mut self, now: Instant, address: IpAddr) {
        *self.present.touch_or_insert(address, || now) = now;
    }

    pub(crate) fn is_present(&self, now: Instant, address: IpAddr) -> bool {
        self.present.get(&address).is_some_and(|&at| now < at + MEMORY)
    }

    /// Says whether the conflict is news.
    pub(crate) fn note_conflict(
        &mut self,
        now: Instant,
        address: IpAddr,
        [one, other]: [BootId; 2],
    ) -> bool {
        let holders = [one.min(other), one.max(other)];
        let is_news = self.conflicts.remove(&address).is_none_or(|(_, at)| at + MEMORY <= now);
        self.conflicts.touch_or_insert(address, || (holders, now));
        is_news
    }

    pub(crate) fn conflicts(&self, now: Instant) -> impl Iterator<Item = ConflictReport> {
        let recent = self.conflicts.iter().filter(move |&(_, &(_, at))| now < at + MEMORY);
        recent.map(|(&address, &(holders, last_seen))| ConflictReport {
            address,
            holders,
            last_seen,
        })
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.claim_at
    }

    pub(crate) fn report(&self) -> TableReport {
        self.present.report("claims")
    }
}
