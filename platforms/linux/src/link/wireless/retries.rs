//! Retry counts for statuses that come without one: from a monitor interface if one shows them, and
//! otherwise from the driver's total for each station.

use std::collections::BTreeMap;
use std::time::Duration;

use hopwise_stack::{Instant, TransmitStatus};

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

#[derive(Default)]
pub(super) struct Retries {
    /// Some drivers count only for each station, and a monitor then shows 0 for every frame.
    has_monitor_counted: bool,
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
    pub(super) fn source(&self) -> Option<&'static str> {
        self.source.map(|source| match source {
            Source::Monitor => "monitor",
            Source::Stations => "stations",
        })
    }

    /// Takes a status that the monitor interface has seen.
    pub(super) fn note_seen(&mut self, to: [u8; 6], status: TransmitStatus) {
        let (TransmitStatus::Acknowledged { retries } | TransmitStatus::Failed { retries }) =
            status
        else {
            return;
        };
        self.source.get_or_insert(Source::Monitor);
        if retries > 0 {
            (self.source, self.has_monitor_counted) = (Some(Source::Monitor), true);
            let account = account(&mut self.accounts, to);
            account.owed = (account.owed + u32::from(retries)).min(2 * MOST_PER_FRAME);
            account.total = None;
        }
    }

    pub(super) fn forget_monitor(&mut self) {
        self.has_monitor_counted = false;
        self.source.take_if(|source| *source == Source::Monitor);
    }

    /// The retries to report with the next status of a frame for this station.
    pub(super) fn of_next_frame(
        &mut self,
        now: Instant,
        to: [u8; 6],
        read_total: impl FnOnce() -> Option<u32>,
    ) -> u8 {
        let account = account(&mut self.accounts, to);
        account.statuses_since_read = account.statuses_since_read.saturating_add(1);
        if !self.has_monitor_counted && account.next_read <= now {
            let total = read_total();
            account.update(now, total);
            if total.is_some() && (self.source.is_none() || account.owed > 0) {
                self.source = Some(Source::Stations);
            }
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

    /// What is reported for three frames, given each one's retries at the monitor and the total.
    fn reported(frames: [(u8, u32); 3]) -> ([u8; 3], Option<&'static str>) {
        let (mut counts, mut now, to) = (Retries::default(), Instant::default(), [2; 6]);
        let reported = frames.map(|(retries, total)| {
            now = now + READ_INTERVAL;
            counts.note_seen(to, TransmitStatus::Acknowledged { retries });
            counts.of_next_frame(now, to, || Some(total))
        });
        (reported, counts.source())
    }

    #[test]
    fn a_monitor_that_shows_no_retries_does_not_hide_the_total() {
        assert_eq!(reported([(0, 10), (0, 13), (0, 14)]), ([0, 3, 1], Some("stations")));
    }

    #[test]
    fn retries_that_both_show_count_once() {
        assert_eq!(reported([(0, 10), (3, 13), (1, 14)]), ([0, 3, 1], Some("monitor")));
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
