//! Surveys any capture of a mesh: its nodes, links, discoveries and route errors.
//!
//! The `tap` finds each `transmission`, and `flights` what became of it. The other files keep one
//! table each. Every table has a limit, and what finds no room is counted in the [`Tally`].

mod clock;
mod copies;
mod directory;
mod discoveries;
mod flights;
mod forecasts;
mod links;
mod messages;
mod nodes;
mod plain_stations;
mod ranges;
mod starts;
mod summary;
mod tap;
mod transmission;

use std::collections::btree_map::{BTreeMap, Entry};
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::Key;
use hopwise_stack::tape::Origin;

use crate::time::seconds;
use crate::{LinkType, ReadError, Reader};
use directory::Directory;
use discoveries::Discoveries;
pub(crate) use flights::{Flight, Flights, HORIZON};
use links::Links;
pub(crate) use messages::Said;
pub(crate) use nodes::Member;
use nodes::Runs;
use ranges::Ranges;
use starts::Starts;
pub use summary::{Discovery, Link, Node, Outcome, RouteErrors, Summary, Tally};
pub(crate) use tap::{Heard, Tap};
pub(crate) use transmission::{Content, Transmission, Who};

/// The most runs of nodes that a survey tells apart.
pub const MAX_RUNS: usize = 1024;
/// The most directed links.
pub const MAX_LINKS: usize = 4096;
/// The most discoveries that it lists, and the most lines of route errors.
pub const MAX_LISTED: usize = 4096;

/// A summary, and what a replay needs besides.
pub(crate) struct Survey {
    pub(crate) summary: Summary,
    pub(crate) members: Vec<Member>,
    /// Each station that addressed another, with that other.
    pub(crate) pairs: Vec<flights::Link>,
    pub(crate) ranges: Ranges,
    pub(crate) directory: Directory,
    /// The node that wrote the file, if one did.
    pub(crate) recorder: Option<Origin>,
    pub(crate) unknown_link_type: Option<LinkType>,
    /// Why the file could not be read to its end.
    pub(crate) trouble: Option<ReadError>,
}

#[derive(Default)]
struct Tables {
    runs: Runs,
    flights: Flights,
    links: Links,
    ranges: Ranges,
    discoveries: Discoveries,
    errors: BTreeMap<(IpAddr, IpAddr), RouteErrors>,
    unlisted_frames: u64,
    unlisted_route_errors: u64,
}

impl Survey {
    pub(crate) fn of(mut reader: Reader<'_>, keys: &[Key], until: Option<Duration>) -> Self {
        let (mut tap, mut tables) = (Tap::new(keys, Directory::default()), Tables::default());
        let (mut starts, mut end) = (Starts::default(), Duration::ZERO);
        let trouble = loop {
            let frame = match reader.next_frame() {
                Ok(Some(frame)) => frame,
                outcome => break outcome.err(),
            };
            let now = tap.advance(&frame);
            end = now.min(until.unwrap_or(now));
            if end < now {
                break None;
            }
            tables.land(now.checked_sub(HORIZON), now);
            starts.note(&frame, &mut tap.directory);
            tap.read(&frame, |heard| tables.note(&heard));
        };
        tables.land(Some(end), end);

        let Tables { runs, links, ranges, unlisted_frames, unlisted_route_errors, .. } = tables;
        let duration_s = seconds(end);
        let mut tally = Tally { duration_s, unlisted_frames, unlisted_route_errors, ..tap.tally() };
        let (members, discoveries) =
            (runs.into_members(&starts.origins), tables.discoveries.finish(end, &mut tally));
        let mut route_errors = Vec::from_iter(tables.errors.into_values());
        route_errors.sort_by_key(|row| row.frame);
        let nodes = members.iter().map(describe).collect();
        Self {
            summary: Summary {
                tally,
                nodes,
                links: links.rows(&members),
                discoveries,
                route_errors,
            },
            members,
            pairs: links.pairs(),
            ranges,
            directory: tap.directory,
            recorder: starts.recorder,
            unknown_link_type: tap.unknown_link_type,
            trouble,
        }
    }
}

impl Tables {
    fn land(&mut self, time: Option<Duration>, now: Duration) {
        while let Some(flight) = self.flights.land(time, now) {
            self.links.add(&flight);
        }
    }

    fn note(&mut self, heard: &Heard<'_>) {
        self.flights.note(heard);
        let Heard::Transmission(it) = *heard else { return };
        let messages = if it.news.is_first { it.messages() } else { Vec::new() };
        let has_room =
            self.runs.note(it, &messages) & it.link().is_none_or(|link| self.links.note(link));
        self.unlisted_frames += u64::from(!has_room);
        if let Some((data, ip)) = it.data().zip(it.packet()) {
            self.ranges.note(data.exit.unwrap_or(ip.destination));
        }
        let Some(name) = it.name() else { return };
        self.ranges.note(name);
        for said in &messages {
            match said {
                Said::Request(request) => {
                    self.ranges.note(request.origin);
                    self.ranges.note(request.destination);
                    self.discoveries.note_request(it, request);
                }
                Said::Reply(reply) if !it.is_broadcast => self.discoveries.note_reply(it, reply),
                Said::Error(unreachable) => {
                    unreachable
                        .iter()
                        .for_each(|&destination| self.note_error(it, name, destination));
                }
                _ => {}
            }
        }
    }

    fn note_error(&mut self, it: &Transmission<'_>, sender: IpAddr, destination: IpAddr) {
        let (time_s, frame) = (seconds(it.time), it.frame);
        let first = || RouteErrors { time_s, frame, sender, destination, count: 0, last_s: time_s };
        match entry(&mut self.errors, (sender, destination), MAX_LISTED, first) {
            Some(row) => (row.count, row.last_s) = (row.count + 1, time_s),
            None => self.unlisted_route_errors += 1,
        }
    }
}

fn describe(member: &Member) -> Node {
    let runs = &member.0;
    let boot_id = |run: &nodes::Run| match run.who {
        Who::Boot(boot) => Some(boot.to_string()),
        Who::Station(_) => None,
    };
    Node {
        addresses: member.addresses(),
        link_addresses: member.stations().iter().map(ToString::to_string).collect(),
        boot_ids: runs.iter().filter_map(boot_id).collect(),
        restarts_s: runs[1..].iter().map(|run| seconds(run.first)).collect(),
        protocol: member.protocol_name(),
        frames: member.frames(),
        first_s: seconds(runs[0].first),
        last_s: seconds(runs[runs.len() - 1].last),
    }
}

/// The value at `key`, which `make` makes if the table has none and holds fewer than `limit`.
pub(crate) fn entry<K: Ord, V>(
    table: &mut BTreeMap<K, V>,
    key: K,
    limit: usize,
    make: impl FnOnce() -> V,
) -> Option<&mut V> {
    let has_room = table.len() < limit;
    match table.entry(key) {
        Entry::Occupied(found) => Some(found.into_mut()),
        Entry::Vacant(place) => has_room.then(|| place.insert(make())),
    }
}
