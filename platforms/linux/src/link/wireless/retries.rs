//! Retry counts for statuses that come without one: from a monitor interface if one shows them, and
//! otherwise from the driver's total for each station.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use hopwise_stack::{Instant, TransmitStatus};

use crate::radio::Stations;

/// A station's total is read no more often than this.
const READ_INTERVAL: Duration = Duration::from_millis(20);
/// A total also counts other programs' frames, so no frame is blamed for more than this.
const MOST_PER_FRAME: u32 = 15;
const MAX_STATIONS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Monitor,
    Stations,
}

pub(super) struct Retries {
    index: u32,
    stations: Stations,
    /// The one that has last given a count.
    source: Option<Source>,
    accounts: BTreeMap<[u8; 6], Account>,
}

/// The retries to one station that have been counted, and not yet passed on with a status.
#[derive(Default)]
struct Account {
    owed: u32,
    /// Over how many statuses to spread them.
    instalments: u32,
    total: Option<u32>,
    next_read: Instant,
    statuses_since_read: u32,
}

impl Retries {
    pub(super) fn new(index: u32) -> io::Result<Self> {
        Ok(Self { index, stations: Stations::open()?, source: None, accounts: BTreeMap::new() })
    }

    pub(super) fn source(&self) -> Option<&'static str> {
        self.source.map(|source| match source {
            Source::Monitor => "monitor",
            Source::Stations => "stations",
        })
    }

    /// Takes a status that the monitor interface has seen.
    pub(super) fn note_seen(&mut self, to: [u8; 6], status: TransmitStatus) {
        if let TransmitStatus::Acknowledged { retries } | TransmitStatus::Failed { retries } =
            status
        {
            self.source = Some(Source::Monitor);
            let account = account(&mut self.accounts, to);
            account.owed = (account.owed + u32::from(retries)).min(2 * MOST_PER_FRAME);
            account.total = None;
        }
    }

    pub(super) fn forget_monitor(&mut self) {
        self.source.take_if(|source| *source == Source::Monitor);
    }

    /// The retries to report with the next status of a frame for this station.
    pub(super) fn of_next_frame(&mut self, now: Instant, to: [u8; 6]) -> u8 {
        let account = account(&mut self.accounts, to);
        account.statuses_since_read = account.statuses_since_read.saturating_add(1);
        if self.source != Some(Source::Monitor) && account.next_read <= now {
            let total = self.stations.retries(self.index, to);
            self.source = total.map(|_| Source::Stations).or(self.source);
            account.update(now, total);
        }
        account.pay()
    }
}

fn account(accounts: &mut BTreeMap<[u8; 6], Account>, station: [u8; 6]) -> &mut Account {
    // An account is worth at most a few frames' retries.
    if accounts.len() >= MAX_STATIONS && !accounts.contains_key(&station) {
        accounts.clear();
    }
    accounts.entry(station).or_default()
}

impl Account {
    fn update(&mut self, now: Instant, total: Option<u32>) {
        let added = total.zip(self.total).map_or(0, |(total, before)| total.saturating_sub(before));
        self.instalments = std::mem::take(&mut self.statuses_since_read);
        let most = self.instalments.saturating_mul(MOST_PER_FRAME);
        self.owed = self.owed.saturating_add(added).min(most);
        (self.total, self.next_read) = (total, now + READ_INTERVAL);
    }

    fn pay(&mut self) -> u8 {
        let share = self.owed.div_ceil(self.instalments.max(1)).min(MOST_PER_FRAME);
        self.owed -= share;
        self.instalments = self.instalments.saturating_sub(1);
        share as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_total_is_spread_over_as_many_frames_as_it_took() {
        let now = Instant::default();
        let mut account =
            Account { total: Some(100), statuses_since_read: 4, ..Account::default() };
        account.update(now, Some(106));
        assert_eq!([(); 5].map(|()| account.pay()), [2, 2, 1, 1, 0]);
    }

    #[test]
    fn a_first_or_restarted_total_blames_no_frame() {
        let mut account = Account::default();
        for total in [500, 3] {
            account.statuses_since_read = 1;
            account.update(Instant::default(), Some(total));
            assert_eq!(account.pay(), 0);
        }
    }
}
