//! Who sent frames: each run by itself, and then the runs of one node together.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::tape::Origin;
use hopwise_stack::wire::{HOP_LIMIT, Subject};
use hopwise_stack::{IpNet, LinkAddress, MAX_ANNOUNCED, Protocol};

use super::messages::Said;
use super::starts::describes;
use super::transmission::{Content, Transmission, Who};
use super::{MAX_RUNS, entry};
use crate::family::Family;
use crate::family::protocol_name;

/// Of each kind, for one run.
const MAX_ADDRESSES: usize = 16;
/// How late the last frames of one run may show after the first of the next.
const MAX_OVERLAP: Duration = Duration::from_secs(1);

/// A node, from one start to the next.
#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) who: Who,
    /// Those that its start record or its messages show, with its name first.
    pub(crate) addresses: Vec<IpAddr>,
    /// The first source of each family among its own packets. A gateway's may be another host's.
    pub(crate) sources: Vec<IpAddr>,
    /// Where the packets that it gets are going, unless it was seen to pass one on.
    pub(crate) sink: Option<IpAddr>,
    pub(crate) stations: Vec<LinkAddress>,
    pub(crate) prefixes: Vec<IpNet>,
    /// The number in its frames.
    pub(crate) protocol: Option<u8>,
    pub(crate) frames: u64,
    pub(crate) first: Duration,
    pub(crate) last: Duration,
    pub(crate) is_capturer: bool,
    pub(crate) is_on_radio: bool,
    pub(crate) is_paper: bool,
    pub(crate) shows_course: bool,
    pub(crate) says_hello: bool,
    pub(crate) sends_unicast: bool,
    is_relay: bool,
}

/// A node's runs, in order. There is at least one.
#[derive(Clone)]
pub(crate) struct Member(pub(crate) Vec<Run>);

#[derive(Default)]
pub(super) struct Runs(BTreeMap<Who, Run>);

impl Runs {
    /// Returns false if there is no room for its sender.
    pub(super) fn note(&mut self, it: &Transmission<'_>, messages: &[Said]) -> bool {
        let Some(run) = entry(&mut self.0, it.sender, MAX_RUNS, || Run::new(it.sender, it.time))
        else {
            return false;
        };
        run.note(it);
        messages.iter().for_each(|said| run.note_message(it, said));
        if let Some((data, ip)) = it.data().zip(it.packet()) {
            let is_own = Who::Boot(data.id.origin) == it.sender;
            if is_own && !run.sources.iter().any(|known| known.is_ipv4() == ip.source.is_ipv4()) {
                run.sources.push(ip.source);
            }
            if !is_own {
                (run.is_relay, run.sink) = (true, None);
            }
            let receiver = it.receiver.and_then(|receiver| self.0.get_mut(&receiver));
            if let Some(receiver) = receiver.filter(|receiver| !receiver.is_relay) {
                receiver.sink = data.exit.or(Some(ip.destination));
            }
        }
        self.note_source_route(it);
        true
    }

    /// A source route names nodes that may send no message. The hop limit tells which ones these
    /// are, unless a relay has replaced the route.
    fn note_source_route(&mut self, it: &Transmission<'_>) -> Option<()> {
        let route = it.source_route().filter(|route| route.salvages == 0)?.route;
        let place = HOP_LIMIT.checked_sub(it.data()?.hop_limit)?;
        for (who, name) in [it.sender, it.receiver?].iter().zip(route.get(place.into()..)?) {
            if let Some(run) = self.0.get_mut(who).filter(|run| run.addresses.is_empty()) {
                run.addresses.push(*name);
            }
        }
        Some(())
    }

    /// Runs belong together if one follows the other under the same name, or lacking one, station.
    pub(super) fn into_members(self, recorded: &[Origin]) -> Vec<Member> {
        let mut runs = Vec::from_iter(self.0.into_values());
        runs.sort_by_key(|run| run.first);
        let mut members = Vec::<Member>::new();
        for mut run in runs {
            if let Some(origin) = recorded.iter().find(|origin| describes(origin, run.who)) {
                run.note_start(origin);
            }
            let precedes = |member: &&mut Member| {
                let latest = &member.0[member.0.len() - 1];
                let is_same = match (latest.addresses.first(), run.addresses.first()) {
                    (Some(one), Some(other)) => one == other,
                    _ => latest.stations.iter().any(|station| run.stations.contains(station)),
                };
                let have_boots = matches!((latest.who, run.who), (Who::Boot(_), Who::Boot(_)));
                is_same && have_boots && latest.last <= run.first + MAX_OVERLAP
            };
            match members.iter_mut().find(precedes) {
                Some(member) => member.0.push(run),
                None => members.push(Member(vec![run])),
            }
        }
        members.sort_by_cached_key(|it| (it.name().is_none(), it.name(), it.stations()));
        members
    }
}

impl Run {
    fn new(who: Who, now: Duration) -> Self {
        Self {
            who,
            addresses: Vec::new(),
            sources: Vec::new(),
            sink: None,
            stations: Vec::new(),
            prefixes: Vec::new(),
            protocol: None,
            frames: 0,
            first: now,
            last: now,
            is_capturer: false,
            is_on_radio: false,
            is_paper: false,
            shows_course: false,
            says_hello: false,
            sends_unicast: false,
            is_relay: false,
        }
    }

    fn note(&mut self, it: &Transmission<'_>) {
        self.frames += u64::from(it.news.is_first);
        self.last = it.time;
        self.is_capturer |= it.is_outgoing;
        self.is_on_radio |= it.is_radio;
        self.sends_unicast |= !it.is_broadcast;
        add(&mut self.stations, [it.from], MAX_ADDRESSES);
        add(&mut self.addresses, it.name(), MAX_ADDRESSES);
        self.protocol = self.protocol.or(match it.content {
            Content::Frame(frame) => Some(frame.protocol),
            Content::Message(_) | Content::Packet(_) => Some(Protocol::Aodv.number()),
            _ => None,
        });
    }

    fn note_start(&mut self, origin: &Origin) {
        let shown = std::mem::take(&mut self.addresses);
        let own = origin.config.addresses.iter().map(IpNet::addr);
        add(&mut self.addresses, own.chain(shown), MAX_ADDRESSES);
        add(&mut self.prefixes, origin.announced.iter().copied(), MAX_ANNOUNCED);
    }

    fn note_message(&mut self, it: &Transmission<'_>, said: &Said) {
        self.shows_course =
            self.shows_course || it.forecast().is_some_and(|it| it.course.is_some());
        match said {
            Said::Request(request) if request.is_from_origin => {
                add(&mut self.addresses, [request.origin], MAX_ADDRESSES);
            }
            Said::Reply(reply) if reply.hops == 0 => {
                add(&mut self.addresses, [reply.destination], MAX_ADDRESSES);
                self.is_paper |= reply.is_paper;
                self.says_hello |= it.is_broadcast
                    && self.protocol.and_then(Family::with_number) == Some(Family::Aodv);
            }
            Said::Notice(Subject::Claim { addresses }) => {
                add(&mut self.addresses, addresses.iter().copied(), MAX_ADDRESSES);
            }
            Said::Notice(Subject::Offer { prefixes, .. }) => {
                add(&mut self.prefixes, prefixes.iter().copied(), MAX_ANNOUNCED);
            }
            _ => {}
        }
    }
}

impl Member {
    /// Those that its messages show, or failing that, the sources of its packets.
    pub(crate) fn addresses(&self) -> Vec<IpAddr> {
        let shown = self.all(|run| &run.addresses);
        if shown.is_empty() { self.all(|run| &run.sources) } else { shown }
    }

    pub(crate) fn name(&self) -> Option<IpAddr> {
        self.addresses().first().copied()
    }

    /// Its name, or else its first station.
    pub(crate) fn label(&self) -> String {
        self.name().map_or_else(|| self.0[0].stations[0].to_string(), |name| name.to_string())
    }

    pub(crate) fn stations(&self) -> Vec<LinkAddress> {
        self.all(|run| &run.stations)
    }

    pub(crate) fn frames(&self) -> u64 {
        self.0.iter().map(|run| run.frames).sum()
    }

    pub(crate) fn protocol(&self) -> Option<u8> {
        self.0.iter().find_map(|run| run.protocol)
    }

    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.0[0].who, Who::Station(_))
    }

    pub(crate) fn protocol_name(&self) -> Option<&'static str> {
        self.protocol()
            .map(|number| if self.is_plain() { "rfc3561" } else { protocol_name(number) })
    }

    pub(crate) fn all<T: Copy + PartialEq>(&self, list: impl Fn(&Run) -> &Vec<T>) -> Vec<T> {
        let mut all = Vec::new();
        add(&mut all, self.0.iter().flat_map(list).copied(), MAX_ANNOUNCED);
        all
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>, limit: usize) {
    for item in items {
        if list.len() < limit && !list.contains(&item) {
            list.push(item);
        }
    }
}
