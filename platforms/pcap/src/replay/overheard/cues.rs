//! Turns a capture's transmissions into what the subject's stack is told.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::tape::Change;
use hopwise_stack::wire::Sequence;
use hopwise_stack::{BootId, LinkAddress, Protocol};

use super::offer::Offer;
use super::outcomes::{MAX_SKEW, Outcomes};
use super::rewrite::{padded, reissue};
use super::subject::{LINK, Subject};
use super::{courses, outside, stand_ins};
use crate::Ip;
use crate::family::Family;
use crate::survey::{Content, Flights, HORIZON, Heard, Said, Transmission, Who, entry};

const MAX_CUES: usize = 16_384;
const MAX_CUE_BYTES: usize = 8 << 20;
/// A packet that the subject sends again, by another hop, is among so many of its latest.
const REMEMBERED_PACKETS: usize = 4096;
const MAX_OFFERS: usize = 16_384;
/// A run has heard whatever made it send its first frame.
const START_LEAD: Duration = Duration::from_millis(100);
/// Well within the two seconds of silence after which RFC 3561 gives a neighbour up.
const OUTSIDE_OFFER_INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct Cue {
    pub(super) frame: u64,
    pub(super) time: Duration,
    pub(super) act: Act,
    /// Of a frame or a packet.
    pub(super) bytes: Vec<u8>,
}

pub(super) enum Act {
    Hear {
        from: LinkAddress,
        to: LinkAddress,
    },
    /// A made-up offer of a route that the real node turns out to have.
    Offer(Box<Offer>),
    /// A made-up frame on the link that the capture does not show.
    HearOutside {
        from: LinkAddress,
        to: LinkAddress,
    },
    Originate,
    /// The real node shows its course, or that it has none.
    Position(Box<Change>),
    /// The real node asks for a route.
    Seek(IpAddr),
    /// The real node sends a packet this way.
    Forward {
        destination: IpAddr,
        hop: LinkAddress,
    },
    Stop,
    /// That run takes over.
    Restart(usize),
    /// Only time passes.
    Wait,
}

/// What the capture has shown of one neighbour's route to one destination.
#[derive(Clone, Copy)]
enum Shown {
    Nothing,
    /// An offer that the stack may have refused for lack of what came before the capture.
    Offer {
        hops: u8,
    },
    Enough,
}

#[derive(Default)]
pub(super) struct Counts {
    pub(super) out_of_earshot: u64,
    pub(super) originated: u64,
    pub(super) from_outside: u64,
}

/// Those that the subject sent, by origin, destination and number.
#[derive(Default)]
struct LatestPackets {
    known: HashSet<(BootId, IpAddr, u32)>,
    order: VecDeque<(BootId, IpAddr, u32)>,
}

pub(super) struct Cues<'a> {
    subject: &'a Subject,
    run: usize,
    queue: VecDeque<Cue>,
    queued_bytes: usize,
    flights: Flights,
    packets: LatestPackets,
    /// By destination and neighbour.
    offers: BTreeMap<(IpAddr, LinkAddress), Shown>,
    /// When each host on the outside link last offered a route, and its next frame's number.
    outsiders: BTreeMap<IpAddr, (Option<Duration>, u16)>,
    pub(super) counts: Counts,
}

impl<'a> Cues<'a> {
    pub(super) fn new(subject: &'a Subject) -> Self {
        let (run, queue, queued_bytes, flights, packets, offers, outsiders, counts) =
            Default::default();
        Self { subject, run, queue, queued_bytes, flights, packets, offers, outsiders, counts }
    }

    /// The next cue, once the capture has been read far enough past it, or to its end.
    pub(super) fn next(
        &mut self,
        now: Duration,
        is_all_read: bool,
        outcomes: &mut Outcomes,
    ) -> Option<Cue> {
        let needed = self.queue.front()?.time + MAX_SKEW;
        let is_full = self.queue.len() >= MAX_CUES || self.queued_bytes >= MAX_CUE_BYTES;
        if !(is_all_read || is_full || needed + HORIZON < now) {
            return None;
        }
        while let Some(flight) = self.flights.land(Some(needed), now) {
            if self.subject.stations.contains(&flight.link.0) {
                outcomes.add(&flight);
            }
        }
        self.queue.pop_front().inspect(|cue| self.queued_bytes -= cue.bytes.len())
    }

    pub(super) fn end(&mut self, frame: u64, time: Duration) {
        self.queue.push_back(Cue { frame, time, act: Act::Wait, bytes: Vec::new() });
    }

    pub(super) fn note(&mut self, heard: &Heard<'_>) {
        let Heard::Transmission(it) = *heard else { return self.flights.note(heard) };
        let runs = &self.subject.member.0;
        while let Some(next) = runs.get(self.run + 1)
            && (it.sender == next.who
                || (it.time > runs[self.run].last && it.time + START_LEAD >= next.first))
        {
            self.run += 1;
            self.offers.clear();
            self.outsiders.clear();
            self.packets = Default::default();
            self.push(it, Act::Restart(self.run), Vec::new());
        }

        let is_own = |station| self.subject.stations.contains(&station);
        let who = runs[self.run].who;
        let is_for_it = it.receiver == Some(who) || it.to.is_some_and(is_own);
        let (is_from_it, queued) = (it.sender == who || is_own(it.from), self.queue.len());
        if it.news.is_first && it.sender == who {
            self.note_own(it);
        } else if it.news.is_first && !is_from_it {
            self.note_other(it, is_for_it);
        }
        if is_from_it || is_for_it {
            self.flights.note(heard);
            // With a cue for each, flights are bounded as cues are.
            if self.queue.len() == queued {
                self.push(it, Act::Wait, Vec::new());
            }
        }
    }

    fn push(&mut self, it: &Transmission<'_>, act: Act, bytes: Vec<u8>) {
        self.queued_bytes += bytes.len();
        self.queue.push_back(Cue { frame: it.frame, time: it.time, act, bytes });
    }

    fn note_own(&mut self, it: &Transmission<'_>) {
        if self.subject.uses_positions()
            && let Some(change) = courses::shown(it)
        {
            // It had that course when it weighed the message that it now answers or passes on.
            self.insert_before(it, true, Act::Position(change.into()));
        }
        for said in it.messages() {
            match said {
                Said::Request(request)
                    if request.is_from_origin
                        && !(request.is_for_cheaper || request.is_probe)
                        && !self.subject.outside.may_answer(request.destination) =>
                {
                    self.push(it, Act::Seek(request.destination), Vec::new());
                }
                Said::Goodbye => self.push(it, Act::Stop, Vec::new()),
                _ => {}
            }
        }
        let Some(ip) = it.packet().filter(|_| !it.is_broadcast) else { return };
        let destination = it.data().and_then(|data| data.exit).unwrap_or(ip.destination);
        self.require_route(it, destination);
        let id = it.data().map(|data| data.id);
        let is_own = id.map_or(self.subject.holds(ip.source), |id| {
            id.origin == self.subject.boot_id(self.run)
        });
        let is_lacking = is_own || self.subject.outside.source(ip.source).is_some();
        let is_new =
            is_lacking && id.is_none_or(|id| self.packets.add((id.origin, destination, id.number)));
        if is_new && !is_own {
            self.arrive_from_outside(it, &ip);
        } else if is_new {
            self.counts.originated += 1;
            self.push(it, Act::Originate, padded(&ip));
        }
        if let Some(hop) = it.to {
            self.push(it, Act::Forward { destination, hop }, Vec::new());
        }
    }

    fn arrive_from_outside(&mut self, it: &Transmission<'_>, ip: &Ip<'_>) {
        let subject = self.subject;
        let Some(host) = subject.outside.source(ip.source) else { return };
        self.offer_from_outside(it, ip.source);
        let (_, number) = self.outsiders.entry(ip.source).or_default();
        *number = number.wrapping_add(1);
        let runs = (host.boot, subject.boot_id(self.run));
        if let Some(bytes) = stand_ins::arrival(subject, runs, Sequence(*number), it.data(), ip) {
            self.counts.from_outside += 1;
            self.push(it, Act::HearOutside { from: host.station, to: subject.stations[0] }, bytes);
        }
    }

    /// Keeps the route to a host on the outside link alive while it has traffic.
    fn offer_from_outside(&mut self, it: &Transmission<'_>, address: IpAddr) {
        let subject = self.subject;
        let Some(host) = subject.outside.destination(address) else { return };
        let (offered, _) = self.outsiders.entry(address).or_default();
        if offered.is_some_and(|at| it.time < at + OUTSIDE_OFFER_INTERVAL) {
            return;
        }
        *offered = Some(it.time);
        let neighbour = match subject.member.is_plain() {
            true => Who::Station(host.station),
            false => Who::Boot(host.boot),
        };
        let (link, from, name, destination) = (outside::LINK, host.station, address, address);
        let offer = Offer { link, from, neighbour, name, destination, hops: 0, source_route: None };
        self.push(it, Act::Offer(offer.into()), Vec::new());
    }

    /// A route that was learnt before the capture began is offered just before its first use.
    fn require_route(&mut self, it: &Transmission<'_>, destination: IpAddr) {
        let Some((from, neighbour)) = it.to.zip(it.receiver) else { return };
        let shown_hops = match self.note_offer(destination, from, Shown::Enough) {
            Shown::Nothing => None,
            Shown::Offer { hops } => Some(hops),
            Shown::Enough => return,
        };
        let own = self.subject.config.addresses[0].addr();
        let source_route = it.source_route().map(|it| it.route);
        let next = source_route.iter().flatten().skip_while(|&&name| name != own).nth(1).copied();
        let known = self.subject.names.get(&from).map(|&(name, _)| name);
        let name = next.or(known).unwrap_or(destination);
        let hops = shown_hops.unwrap_or((name != destination).into());
        // Only a packet that it relays is known to have come before now.
        let is_early = shown_hops.is_none() && source_route.as_ref().is_none_or(|it| it[0] != own);
        let source_route = source_route.filter(|_| next.is_some());
        let offer = Offer { link: LINK, from, neighbour, name, destination, hops, source_route };
        self.insert_before(it, is_early, Act::Offer(offer.into()));
    }

    /// Adds a cue just before a transmission, or if it `is_early`, before what led to that.
    fn insert_before(&mut self, it: &Transmission<'_>, is_early: bool, act: Act) {
        let is_recent = |cue: &&Cue| {
            is_early && cue.time + MAX_SKEW >= it.time && !matches!(cue.act, Act::Restart(_))
        };
        let place = self.queue.len() - self.queue.iter().rev().take_while(is_recent).count();
        let (frame, time) =
            self.queue.get(place).map_or((it.frame, it.time), |cue| (cue.frame, cue.time));
        // It must not pass for the frame that follows it.
        let frame = frame.saturating_sub(1);
        self.queue.insert(place, Cue { frame, time, act, bytes: Vec::new() });
    }

    /// Returns what had been shown before.
    fn note_offer(&mut self, destination: IpAddr, from: LinkAddress, shown: Shown) -> Shown {
        entry(&mut self.offers, (destination, from), MAX_OFFERS, || Shown::Nothing)
            .map_or(Shown::Enough, |known| std::mem::replace(known, shown))
    }

    /// Notes the routes that another node's messages give the subject.
    fn note_offers(&mut self, it: &Transmission<'_>, is_for_it: bool) {
        let protocol = self.subject.config.protocol;
        let Some(family) = Family::of(protocol) else { return };
        let is_overheard = !(is_for_it || it.is_broadcast);
        let overhears = matches!(family, Family::Dos | Family::Dsr) || protocol.needs_positions();
        if is_overheard && !overhears {
            return;
        }
        let learns_way_back = family == Family::Aodv || protocol == Protocol::Dsr;
        let offered = it.messages().into_iter().filter_map(|said| match said {
            Said::Reply(reply) => Some((reply.destination, reply.hops)),
            Said::Request(request) => learns_way_back.then_some((request.origin, 0)),
            _ => None,
        });
        let sender = it.name().filter(|_| family == Family::Aodv).map(|name| (name, 0));
        for (destination, hops) in offered.chain(sender) {
            let is_sure = family == Family::Dos || (family == Family::Aodv && !is_overheard);
            let shown = if is_sure { Shown::Enough } else { Shown::Offer { hops } };
            self.note_offer(destination, it.from, shown);
        }
    }

    fn note_other(&mut self, it: &Transmission<'_>, is_for_it: bool) {
        let subject = self.subject;
        let is_for_another_socket =
            it.to.is_some_and(|to| to.socket().is_some() && subject.names.contains_key(&to));
        let is_too_far = subject.earshot.as_ref().is_some_and(|near| !near.contains(&it.from));
        if is_too_far || (is_for_another_socket && !is_for_it) {
            return self.counts.out_of_earshot += 1;
        }
        let to = match it.to {
            _ if it.is_broadcast => LinkAddress::Broadcast,
            _ if is_for_it => subject.stations[0],
            // Of what is for others, a stack heeds only messages.
            Some(other) if it.name().is_some() => other,
            _ => return,
        };
        if let Some(ip) = it.packet().filter(|_| is_for_it) {
            let exit = it.data().and_then(|data| data.exit);
            self.offer_from_outside(it, exit.unwrap_or(ip.destination));
        }
        let is_echo = |said: &Said| matches!(said, Said::Request(request) if subject.outside.source(request.origin).is_some());
        if subject.member.is_plain()
            && subject.outside.exists()
            && it.messages().iter().any(is_echo)
        {
            return;
        }
        self.note_offers(it, is_for_it);
        let bytes = match (it.content, subject.member.is_plain()) {
            (Content::Frame(frame), false) => reissue(frame, subject, subject.boot_id(self.run)),
            (Content::Message(ip), true) => ip.bytes.to_vec(),
            (Content::Packet(ip), true) if is_for_it => padded(&ip),
            _ => return,
        };
        self.push(it, Act::Hear { from: it.from, to }, bytes);
    }
}

impl LatestPackets {
    /// Says whether it is new.
    fn add(&mut self, packet: (BootId, IpAddr, u32)) -> bool {
        if !self.known.insert(packet) {
            return false;
        }
        self.order.push_back(packet);
        if self.order.len() > REMEMBERED_PACKETS
            && let Some(oldest) = self.order.pop_front()
        {
            self.known.remove(&oldest);
        }
        true
    }
}
