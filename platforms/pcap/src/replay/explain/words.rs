//! The sentences of a packet's story.

use hopwise_stack::tape::{Call, Place, Whereabouts};
use hopwise_stack::{DropReason, EventKind, Instant, Node, SuccessorReport};

use super::sighting::header;
use super::{Followed, Turn};
use crate::replay::Line;
use crate::replay::timeline::{Timeline, station};

impl Followed {
    pub(super) fn age(&self, now: Instant) -> String {
        format!("{:.1} ms", now.since(self.arrived).as_secs_f64() * 1e3)
    }

    pub(super) fn waiting(
        &self,
        node: &Node,
        before: Option<Place>,
        out: &Timeline,
    ) -> Option<Line> {
        let destination = self.destination.map_or("its target".to_owned(), |to| to.to_string());
        let queued = || {
            let is_queued = |place| matches!(place, Place::AwaitingRoom | Place::AwaitingTurn);
            match node.whereabouts().filter(|other| is_queued(other.place)).count() {
                0 | 1 => String::new(),
                count => format!(", as one of {count} packets"),
            }
        };
        let wait = match self.place {
            Place::AwaitingFragments => "waits for the rest of its fragments".to_owned(),
            Place::AwaitingEarlierFrame => {
                "waits for an earlier frame, to stay in order".to_owned()
            }
            Place::AwaitingExit => format!("waits for a node to announce {destination}"),
            Place::AwaitingRoute => format!("waits for a route to {destination}"),
            Place::AwaitingRoom => {
                format!("waits for room at its next hop or link{}", queued())
            }
            Place::AwaitingTurn => format!("is queued for {destination}{}", queued()),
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
    pub(super) fn choice(&self, turn: &Turn, out: &Timeline) -> String {
        let Some(route) = self.destination.and_then(|to| turn.node.route(turn.now, to)) else {
            return String::new();
        };
        let neighbours = turn.node.neighbours(turn.now);
        let describe =
            |SuccessorReport { neighbour, path, hops, cost, ends, .. }: &SuccessorReport| {
                let state =
                    neighbours.iter().find(|each| each.id == *neighbour).map(|each| each.state);
                let state = state.map_or("gone", |state| state.name());
                let (name, lead) =
                    (out.name(station(*neighbour)), if path.is_empty() { "" } else { ", path" });
                let path = String::from_iter(path.iter().map(|node| format!(" {node}")));
                let life = ends.map(|ends| ends.since(turn.now).as_secs_f64());
                let life = life.map_or(String::new(), |life| format!(", ends in {life:.1} s"));
                format!("{name} ({state}, hops {hops}, cost {cost:.2}{life}{lead}{path})")
            };
        format!(
            "; successors: {}",
            Vec::from_iter(route.successors.iter().map(describe)).join(", ")
        )
    }

    pub(super) fn ending(&self, now: Instant, was_sent: bool, out: &Timeline) -> Line {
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

pub(super) fn arrival(turn: &Turn, held: Option<Whereabouts>, out: &Timeline) -> Line {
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

pub(super) fn excuse(reason: DropReason) -> &'static str {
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
