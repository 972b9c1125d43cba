//! Gathers requests into discoveries, and finds the reply that ended each.

use std::collections::{BTreeMap, VecDeque};
use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use super::messages::{Reply, Request};
use super::summary::{Discovery, Outcome};
use super::transmission::{Transmission, Who};
use super::{MAX_LISTED, Tally};
use crate::time::seconds;

const MAX_PAIRS: usize = 8192;
/// How many origins that seek one destination are matched against a reply.
const MAX_SEEKERS: usize = 256;
const MAX_RINGS: usize = 16;
/// Copies of so many of a pair's requests are known as copies.
const REMEMBERED_REQUESTS: usize = 8;
/// RFC 3561 waits 11.2 s for its last request.
const LONGEST_PAUSE: Duration = Duration::from_secs(12);
/// A request that is younger than this when the capture ends may yet have been answered.
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// The latest discovery by one origin for one destination.
struct Search {
    row: Discovery,
    began: Duration,
    asked: Duration,
    numbers: VecDeque<u32>,
    /// The origin, or if that is out of earshot, the first that passed its request on.
    asker: Who,
    is_origin_heard: bool,
    first_replier: Option<IpAddr>,
    /// Whether the latest request asked for a minimum life.
    is_for_lasting: bool,
}

#[derive(Default)]
pub(super) struct Discoveries {
    /// By destination and origin.
    searches: BTreeMap<(IpAddr, IpAddr), Search>,
    listed: Vec<Discovery>,
    unlisted: u64,
}

impl Discoveries {
    pub(super) fn note_request(&mut self, it: &Transmission<'_>, request: &Request) {
        if request.is_probe {
            return;
        }
        let pair = (request.destination, request.origin);
        let mut numbers = VecDeque::new();
        if let Some(search) = self.searches.get_mut(&pair) {
            let is_recent = it.time - search.asked <= LONGEST_PAUSE;
            if is_recent && search.numbers.contains(&request.number) {
                return;
            }
            if is_recent && search.goes_on_with(request) {
                return search.ask(it, request);
            }
            numbers = std::mem::take(&mut search.numbers);
        } else if self.searches.len() == MAX_PAIRS {
            self.close_all(it.time);
        }
        let mut search = Search::new(it, request, numbers);
        search.ask(it, request);
        if let Some(earlier) = self.searches.insert(pair, search) {
            self.list(earlier.row);
        }
    }

    pub(super) fn note_reply(&mut self, it: &Transmission<'_>, reply: &Reply) {
        let lowest = reply.origin.unwrap_or(Ipv4Addr::UNSPECIFIED.into());
        let is_meant = |&(destination, origin): &(IpAddr, IpAddr)| {
            destination == reply.destination && reply.origin.is_none_or(|named| named == origin)
        };
        let searches = self.searches.range_mut((reply.destination, lowest)..);
        for (_, search) in searches.take_while(|(pair, _)| is_meant(pair)).take(MAX_SEEKERS) {
            if search.row.outcome == Outcome::Answered || it.time - search.asked > LONGEST_PAUSE {
                continue;
            }
            search.first_replier = search.first_replier.or(it.name());
            if it.receiver == Some(search.asker) {
                let row = &mut search.row;
                (row.outcome, row.after_s) =
                    (Outcome::Answered, Some(seconds(it.time - search.began)));
                (row.answered_by, row.through) = (search.first_replier, it.name());
                row.hops = search.is_origin_heard.then(|| reply.hops.saturating_add(1));
            }
        }
    }

    pub(super) fn finish(mut self, end: Duration, tally: &mut Tally) -> Vec<Discovery> {
        self.close_all(end);
        tally.unlisted_discoveries = self.unlisted;
        self.listed.sort_by_key(|row| row.frame);
        self.listed
    }

    fn close_all(&mut self, now: Duration) {
        for Search { mut row, asked, .. } in std::mem::take(&mut self.searches).into_values() {
            if row.outcome == Outcome::Unanswered && now - asked < ANSWER_TIME {
                row.outcome = Outcome::Unfinished;
            }
            self.list(row);
        }
    }

    fn list(&mut self, row: Discovery) {
        if self.listed.len() < MAX_LISTED { self.listed.push(row) } else { self.unlisted += 1 }
    }
}

impl Search {
    fn new(it: &Transmission<'_>, request: &Request, numbers: VecDeque<u32>) -> Self {
        let row = Discovery {
            time_s: seconds(it.time),
            frame: it.frame,
            origin: request.origin,
            destination: request.destination,
            for_cheaper: request.is_for_cheaper,
            requests: 0,
            rings: Vec::new(),
            outcome: Outcome::Unanswered,
            answered_by: None,
            through: None,
            hops: None,
            after_s: None,
        };
        let (began, asked, asker) = (it.time, it.time, it.sender);
        Self {
            row,
            began,
            asked,
            numbers,
            asker,
            is_origin_heard: false,
            first_replier: None,
            is_for_lasting: false,
        }
    }

    /// Rings only widen, so a narrower one begins a new search, unless it settles for any life.
    fn goes_on_with(&self, request: &Request) -> bool {
        let falls_back = self.is_for_lasting && !request.is_for_lasting;
        let has_narrowed =
            request.is_from_origin && !falls_back && self.row.rings.last() > Some(&request.ring);
        self.row.outcome != Outcome::Answered
            && !(has_narrowed
                || request.is_opening
                || request.is_for_cheaper
                || self.row.for_cheaper)
    }

    fn ask(&mut self, it: &Transmission<'_>, request: &Request) {
        self.numbers.truncate(REMEMBERED_REQUESTS - 1);
        self.numbers.push_front(request.number);
        (self.asked, self.first_replier) = (it.time, None);
        if request.is_from_origin || !self.is_origin_heard {
            (self.asker, self.is_origin_heard) = (it.sender, request.is_from_origin);
        }
        self.is_for_lasting = request.is_for_lasting;
        self.row.requests += 1;
        if self.row.rings.len() < MAX_RINGS && self.row.rings.last() != Some(&request.ring) {
            self.row.rings.push(request.ring);
        }
    }
}
