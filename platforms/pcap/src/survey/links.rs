//! Adds up the flights of each link.

use std::collections::BTreeMap;
use std::net::IpAddr;

use hopwise_stack::LinkAddress;

use super::flights::{self, Flight};
use super::nodes::Member;
use super::{Link, MAX_LINKS, entry};

#[derive(Default)]
pub(super) struct Links(BTreeMap<flights::Link, Counts>);

#[derive(Default)]
struct Counts {
    frames: u64,
    retries: u64,
    failed: u64,
    is_numbered: bool,
}

impl Links {
    /// Notes that one station addressed another, and returns false if there is no room for that.
    pub(super) fn note(&mut self, link: flights::Link) -> bool {
        entry(&mut self.0, link, MAX_LINKS, Counts::default).is_some()
    }

    pub(super) fn add(&mut self, flight: &Flight) {
        let Some(counts) = self.0.get_mut(&flight.link) else { return };
        counts.frames += 1;
        counts.retries += u64::from(flight.retries);
        counts.failed += u64::from(flight.fate == Some(false));
        counts.is_numbered |= flight.is_numbered;
    }

    pub(super) fn pairs(&self) -> Vec<flights::Link> {
        self.0.keys().copied().collect()
    }

    pub(super) fn rows(&self, members: &[Member]) -> Vec<Link> {
        let mut names = BTreeMap::<LinkAddress, IpAddr>::new();
        for (member, name) in members.iter().filter_map(|member| Some((member, member.name()?))) {
            names.extend(member.stations().into_iter().map(|station| (station, name)));
        }
        let row = |(&(from, to), counts): (&flights::Link, &Counts)| {
            let Counts { frames, retries, failed, is_numbered } = *counts;
            (frames > 0).then(|| Link {
                from: names.get(&from).copied(),
                to: names.get(&to).copied(),
                from_link_address: from.to_string(),
                to_link_address: to.to_string(),
                frames,
                retries,
                failed,
                loss: is_numbered.then(|| (retries + failed) as f64 / (frames + retries) as f64),
            })
        };
        let mut rows = Vec::from_iter(self.0.iter().filter_map(row));
        rows.sort_by_key(|row| (row.from.is_none(), row.from, row.to.is_none(), row.to));
        rows
    }
}
