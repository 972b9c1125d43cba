//! What was working when, and so which packets a router could have delivered.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use hopwise_tests::HostId;

use super::plan::Change;
use super::topology::{Link, hops_from};

/// The changes that were made, with the times at which each was complete.
pub(super) struct Timeline {
    changes: Vec<(Duration, Change)>,
    /// The mesh before the first change, and after each.
    states: Vec<State>,
}

/// For each running host, the lowest host that it has a path to.
type State = BTreeMap<HostId, HostId>;

impl Timeline {
    pub(super) fn new(hosts: u8, links: &[Link], changes: Vec<(Duration, Change)>) -> Self {
        let mut running: BTreeSet<_> = (1..=hosts).map(HostId).collect();
        let mut whole: BTreeSet<_> = links.iter().copied().collect();
        let mut states = vec![islands(&running, &whole)];
        for &(_, change) in &changes {
            match change {
                Change::Cut(link) => whole.remove(&link),
                Change::Restore(link) => whole.insert(link),
                Change::Kill(host) => running.remove(&host),
                Change::Restart(host) => running.insert(host),
            };
            states.push(islands(&running, &whole));
        }
        Self { changes, states }
    }

    /// Whether both hosts ran, with some path between them, at every moment of `time`.
    pub(super) fn are_joined(&self, one: HostId, other: HostId, time: Range<Duration>) -> bool {
        self.states_in(time)
            .iter()
            .all(|state| state.get(&one).is_some_and(|island| state.get(&other) == Some(island)))
    }

    pub(super) fn stayed_up(&self, host: HostId, time: Range<Duration>) -> bool {
        self.states_in(time).iter().all(|state| state.contains_key(&host))
    }

    pub(super) fn changes_in(&self, time: Range<Duration>) -> &[(Duration, Change)] {
        &self.changes[self.changes_by(time.start)..self.changes_by(time.end)]
    }

    fn states_in(&self, time: Range<Duration>) -> &[State] {
        &self.states[self.changes_by(time.start)..=self.changes_by(time.end)]
    }

    fn changes_by(&self, time: Duration) -> usize {
        self.changes.partition_point(|&(at, _)| at <= time)
    }
}

fn islands(running: &BTreeSet<HostId>, whole: &BTreeSet<Link>) -> State {
    let is_working = |(one, other): &Link| running.contains(one) && running.contains(other);
    let working: Vec<_> = whole.iter().copied().filter(is_working).collect();
    let mut state = State::new();
    for &host in running {
        if !state.contains_key(&host) {
            state.extend(hops_from(host, &working).into_keys().map(|reached| (reached, host)));
        }
    }
    state
}

#[cfg(test)]
mod tests {
    use hopwise_tests::{A, B, C, D, DIAMOND};

    use super::*;

    #[test]
    fn hosts_are_joined_while_any_path_of_running_hosts_is_whole() {
        let at = Duration::from_secs;
        let changes = vec![
            (at(10), Change::Cut((A, B))),
            (at(20), Change::Kill(C)),
            (at(30), Change::Restore((A, B))),
        ];
        let timeline = Timeline::new(4, &DIAMOND, changes);

        assert!(timeline.are_joined(A, D, at(0)..at(19)));
        assert!(!timeline.are_joined(A, D, at(19)..at(21)));
        assert!(!timeline.are_joined(A, D, at(29)..at(31)));
        assert!(timeline.are_joined(A, D, at(30)..at(40)));
        assert!(!timeline.are_joined(A, C, at(30)..at(40)));
        assert!(timeline.stayed_up(A, at(0)..at(40)) && !timeline.stayed_up(C, at(0)..at(40)));
    }
}
