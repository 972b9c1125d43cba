//! Follows one packet through a node: where it waited and why, which hop it took, and how it ended.

use std::net::IpAddr;

use hopwise_stack::tape::{Call, Mark, Place, Whereabouts};
use hopwise_stack::wire::{Body, Frame, Sealed};
use hopwise_stack::{
    Batch, DropReason, EventKind, Instant, Key, NeighbourId, Node, PacketId, SuccessorReport,
};
use smoltcp::wire::{IPV4_HEADER_LEN, IpProtocol, Ipv4Packet, Ipv6Packet};

use super::script::fault;
use super::timeline::{Timeline, station};
use super::{Line, ReplayError};

/// One call, and what came of it.
pub(super) struct Turn<'a> {
    pub(super) now: Instant,
    pub(super) call: &'a Call,
    pub(super) has_bytes: bool,
    pub(super) node: &'a Node,
    pub(super) batch: &'a Batch,
    pub(super) events: &'a [EventKind],
    pub(super) keys: &'a [Key],
}

pub(super) struct Follower {
    /// The frame that brings the packet.
    frame: u64,
    /// Whether the frames of a poll are the next ones of the capture.
    is_exact: bool,
    packet: Option<Followed>,
    is_done: bool,
}

struct Followed {
    sighting: Sighting,
    destination: Option<IpAddr>,
    place: Place,
    arrived: Instant,
}

/// What tells a packet in a frame.
pub(super) struct Sighting {
    pub(super) mark: Mark,
    id: PacketId,
    ip: Vec<u8>,
}

impl Sighting {
    pub(super) fn of(packet: Whereabouts<'_>) -> Self {
        Self { mark: packet.mark, id: packet.id, ip: packet.ip.to_vec() }
    }

    /// Whether a frame's payload carries this packet, or a part of it.
    pub(super) fn is_in(&self, payload: &[u8], keys: &[Key]) -> bool {
        let mut contents = Vec::new();
        let frame = match Sealed::parse(payload).map(|sealed| sealed.open(keys, &mut contents)) {
            Ok(Ok(())) => Frame::parse_contents(&contents),
            _ => Frame::parse(payload),
        };
        match frame.map(|frame| frame.body) {
            Ok(Body::Data(data)) => {
                let offset = data.fragment.map_or(0, |fragment| fragment.offset.into());
                let part = self.ip.get(offset..).unwrap_or_default();
                // A trace is rewritten as it leaves.
                data.id == self.id && (part.starts_with(data.payload) || header(&self.ip).is_none())
            }
            Ok(_) => false,
            // Plain IP changes the hop limit and the checksum.
            Err(_) => payload.len() >= IPV4_HEADER_LEN && self.ip.get(12..) == payload.get(12..),
        }
    }
}

impl Follower {
    pub(super) fn new(frame: u64, is_exact: bool) -> Self {
        Self { frame, is_exact, packet: None, is_done: false }
    }

    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    pub(super) fn observe(&mut self, turn: &Turn, out: &mut Timeline) -> Result<(), ReplayError> {
        let is_input = matches!(turn.call, Call::Frame { .. } | Call::HostPacket) && turn.has_bytes;
        let is_arrival = self.packet.is_none() && is_input && out.frame == self.frame;
        if self.is_done || (self.packet.is_none() && !is_arrival) {
            return Ok(());
        }
        let held = turn.node.whereabouts().find(|packet| packet.mark == Mark(self.frame));
        let before = self.packet.as_ref().map(|packet| packet.place);
        if is_arrival {
            out.say(arrival(turn, held, out))?;
        }
        if self.tell_events(turn, held.is_none() && is_arrival, out)? {
            self.is_done = true;
            return Ok(());
        }
        if let Some(packet) = held {
            let arrived = self.packet.as_ref().map_or(turn.now, |packet| packet.arrived);
            let destination = packet.exit.or(header(packet.ip).map(|(_, _, to)| to));
            let (sighting, place) = (Sighting::of(packet), packet.place);
            self.packet = Some(Followed { sighting, destination, place, arrived });
        }
        let was_sent = self.tell_frames(turn, before, out)?;
        self.is_done = held.is_none();
        let line = match (&self.packet, held) {
            (Some(packet), None) => Some(packet.ending(turn.now, was_sent, out)),
            (Some(packet), _) if before != Some(packet.place) => {
                packet.waiting(turn.node, before, out)
            }
            _ => None,
        };
        line.map_or(Ok(()), |line| out.say(line))
    }

    /// Tells of what bears on the packet, or of `all`, and says whether it was dropped.
    fn tell_events(&self, turn: &Turn, all: bool, out: &mut Timeline) -> Result<bool, ReplayError> {
        let destination = self.packet.as_ref().and_then(|packet| packet.destination);
        let hop = self.packet.as_ref().and_then(|packet| hop_of(packet.place));
        for event in turn.events {
            let mut line = out.describe(event);
            match *event {
                EventKind::PacketDropped { mark, reason, .. } if mark == Mark(self.frame) => {
                    let age = self.packet.as_ref().map(|packet| packet.age(turn.now));
                    let age = age.map_or("at once".to_owned(), |age| format!("after {age}"));
                    line.text = format!("it is dropped {age} ({reason}){}", excuse(reason));
                    return out.say(line).map(|()| true);
                }
                EventKind::PacketDropped { .. } => {}
                _ if all
                    || destination.is_some_and(|ours| event.destination() == Some(ours))
                    || hop.is_some_and(|ours| event.neighbour() == Some(ours)) =>
                {
                    out.say(line)?
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// Tells of the frames in which the packet has just left, and says whether there were any.
    fn tell_frames(
        &self,
        turn: &Turn,
        before: Option<Place>,
        out: &mut Timeline,
    ) -> Result<bool, ReplayError> {
        let (Some(packet), Call::PollTransmit { .. }) = (&self.packet, turn.call) else {
            return Ok(false);
        };
        let frames = (out.frame + 1..).zip(turn.batch.iter());
        let mut was_sent = false;
        for (number, frame) in frames.filter(|(_, it)| packet.sighting.is_in(it.payload, turn.keys))
        {
            let to = (frame.link, frame.to);
            let is_again = was_sent || before.and_then(hop_of).map(station) == Some(to);
            let mut text = match packet.place {
                Place::InFlight { retries: retries @ 1.., .. } if is_again => {
                    format!("with no acknowledgement, repeat {retries} goes to {}", out.name(to))
                }
                _ if is_again => format!("more of it goes to {}", out.name(to)),
                _ => format!("after {} it goes to {}", packet.age(turn.now), out.name(to)),
            };
            if self.is_exact {
                text += &format!(" in frame {number}");
            }
            if !is_again {
                text += &packet.choice(turn, out);
            }
            out.say(
                out.about(to, Line { destination: packet.destination, ..Line::new("sent", text) }),
            )?;
            was_sent = true;
        }
        Ok(was_sent)
    }

    pub(super) fn finish(self, out: &mut Timeline) -> Result<(), ReplayError> {
        match self.packet {
            _ if self.is_done => Ok(()),
            Some(_) => out.say(Line::new("waiting", "the node still has it when the replay ends")),
            None if out.frame < self.frame => {
                Err(fault(self.frame, format!("the replay ends before it, at frame {}", out.frame)))
            }
            None => {
                Err(fault(self.frame, "it is no packet that the node got; explain one that is"))
            }
        }
    }
}

impl Followed {
    fn age(&self, now: Instant) -> String {
        format!("{:.1} ms", now.since(self.arrived).as_secs_f64() * 1e3)
    }

    fn waiting(&self, node: &Node, before: Option<Place>, out: &Timeline) -> Option<Line> {
        let destination = self.destination.map_or("its target".to_owned(), |to| to.to_string());
        let queued = || {
            let is_queued = |place| matches!(place, Place::AwaitingRoom | Place::AwaitingTurn);
            node.whereabouts().filter(|other| is_queued(other.place)).count() - 1
        };
        let wait = match self.place {
            Place::AwaitingFragments => "waits for the rest of its fragments".to_owned(),
            Place::AwaitingEarlierFrame => {
                "waits for an earlier frame, to stay in order".to_owned()
            }
            Place::AwaitingExit => format!("waits for a node to announce {destination}"),
            Place::AwaitingRoute => format!("waits for a route to {destination}"),
            Place::AwaitingRoom => {
                format!("waits, with {} others, since its next hop or link is full", queued())
            }
            Place::AwaitingTurn => format!("is queued for {destination}, with {} others", queued()),
            Place::Bound { hop } => format!("waits, bound to {}", out.name(station(hop))),
            Place::InFlight { .. } | Place::AwaitingHost => return None,
        };
        let text = match before {
            Some(Place::InFlight { hop, .. }) => {
                format!("the hop to {} has failed, so it {wait}", out.name(station(hop)))
            }
            _ => format!("it {wait}"),
        };
        Some(Line { destination: self.destination, ..Line::new("waiting", text) })
    }

    /// The successors that its next hop was chosen from.
    fn choice(&self, turn: &Turn, out: &Timeline) -> String {
        let Some(route) = self.destination.and_then(|to| turn.node.route(turn.now, to)) else {
            return String::new();
        };
        let neighbours = turn.node.neighbours(turn.now);
        let describe = |SuccessorReport { neighbour, hops, cost, .. }: &SuccessorReport| {
            let state = neighbours.iter().find(|each| each.id == *neighbour).map(|each| each.state);
            let state = state.map_or("gone", |state| state.name());
            format!("{} ({state}, hops {hops}, cost {cost:.2})", out.name(station(*neighbour)))
        };
        format!(
            "; successors: {}",
            Vec::from_iter(route.successors.iter().map(describe)).join(", ")
        )
    }

    fn ending(&self, now: Instant, was_sent: bool, out: &Timeline) -> Line {
        let age = self.age(now);
        let line = match self.place {
            Place::AwaitingHost => Line::new("delivered", format!("the host takes it after {age}")),
            Place::InFlight { hop, .. } => {
                let text = format!("{} has it after {age}", out.name(station(hop)));
                out.about(station(hop), Line::new("passed_on", text))
            }
            _ if was_sent => Line::new("passed_on", "this link never says whether a frame arrived"),
            Place::AwaitingFragments => Line::new("dropped", "its other fragments did not come"),
            _ => Line::new("delivered", format!("the node itself takes it after {age}")),
        };
        Line { destination: self.destination, ..line }
    }
}

fn arrival(turn: &Turn, held: Option<Whereabouts>, out: &Timeline) -> Line {
    let is_ours = |event: &EventKind| matches!(event, EventKind::PacketDropped { mark, .. } if mark.0 == out.frame);
    let what = match held.map(|packet| (header(packet.ip), packet.ip.len())) {
        Some((Some((protocol, from, to)), bytes)) => {
            format!("a packet ({protocol}, {bytes} bytes, {from} > {to})")
        }
        Some((None, _)) => "a packet".to_owned(),
        None if turn.events.iter().any(is_ours) => "a packet".to_owned(),
        None => "a frame that leaves the node no new packet".to_owned(),
    };
    match *turn.call {
        Call::Frame { link, from, .. } => {
            let text = format!("{what} comes from {}", out.name((link, from)));
            out.about((link, from), Line::new("arrived", text))
        }
        _ => Line::new("arrived", format!("{what} comes from the host")),
    }
}

/// A packet's protocol, source and destination.
fn header(ip: &[u8]) -> Option<(IpProtocol, IpAddr, IpAddr)> {
    match ip.first()? >> 4 {
        4 => Ipv4Packet::new_checked(ip)
            .map(|ip| (ip.next_header(), ip.src_addr().into(), ip.dst_addr().into())),
        6 => Ipv6Packet::new_checked(ip)
            .map(|ip| (ip.next_header(), ip.src_addr().into(), ip.dst_addr().into())),
        _ => return None,
    }
    .ok()
}

fn hop_of(place: Place) -> Option<NeighbourId> {
    match place {
        Place::Bound { hop } | Place::InFlight { hop, .. } => Some(hop),
        _ => None,
    }
}

fn excuse(reason: DropReason) -> &'static str {
    match reason {
        DropReason::NoRoute => ": no route to its destination was found in time",
        DropReason::OutsideMesh => ": its destination is outside the mesh, and not announced",
        DropReason::QueueFull => ": the queues were full",
        DropReason::QueueTimeout => ": it had a route, but its queue was not draining",
        DropReason::LinkBroken => ": the hop that it was bound to broke",
        DropReason::HopLimit => ": it had made too many hops",
        DropReason::Duplicate => ": a copy had come by another path",
        _ => "",
    }
}
