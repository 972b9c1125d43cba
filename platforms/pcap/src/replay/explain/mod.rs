//! Follows one packet through a node: where it waited and why, which hop it took, and how it ended.

mod sighting;
mod words;

use std::net::IpAddr;

use hopwise_stack::tape::{Call, Mark, Place};
use hopwise_stack::{Batch, EventKind, Instant, Key, NeighbourId, Node};

use super::script::fault;
use super::timeline::{Timeline, station};
use super::{Line, ReplayError};
pub(super) use sighting::Sighting;
use sighting::header;
use words::{arrival, excuse};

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

fn hop_of(place: Place) -> Option<NeighbourId> {
    match place {
        Place::Bound { hop } | Place::InFlight { hop, .. } => Some(hop),
        _ => None,
    }
}
