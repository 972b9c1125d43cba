//! Who hears whom, and the frames that are on their way.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use hopwise_sim::NodeId;
use hopwise_stack::{FrameId, LinkAddress};

use crate::step::Place;

/// The frames that can be on their way from one node to another. More are lost.
const CAPACITY: usize = 32;

/// One receiver's copy of a frame.
#[derive(Clone, Hash)]
pub(super) struct Flight {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    pub(super) addressed_to: LinkAddress,
    pub(super) payload: Rc<[u8]>,
    /// Set if the sender is to be told what becomes of this copy.
    pub(super) report: Option<FrameId>,
    pub(super) is_held: bool,
}

#[derive(Clone, Default, Hash)]
pub(crate) struct Air {
    /// Pairs of a sender and a node that hears it.
    in_range: BTreeSet<(NodeId, NodeId)>,
    /// By sender, receiver and age, so that the order of unrelated steps leaves no mark.
    flights: Vec<Flight>,
}

impl Air {
    pub(crate) fn reaches(&self, from: NodeId, to: NodeId) -> bool {
        self.in_range.contains(&(from, to))
    }

    pub(super) fn join(&mut self, a: NodeId, b: NodeId) {
        self.in_range.extend([(a, b), (b, a)]);
    }

    pub(super) fn mute(&mut self, from: NodeId, to: NodeId) {
        self.in_range.remove(&(from, to));
    }

    /// Lets held frames go, makes every link work both ways, and connects the first `nodes` with as
    /// few new links as will do.
    pub(super) fn heal(&mut self, nodes: u16) {
        self.flights.iter_mut().for_each(|flight| flight.is_held = false);
        for (from, to) in self.in_range.clone() {
            self.join(from, to);
        }
        for id in 1..nodes {
            if !self.reachable_from(NodeId(0)).contains(&NodeId(id)) {
                self.join(NodeId(id - 1), NodeId(id));
            }
        }
    }

    fn reachable_from(&self, start: NodeId) -> BTreeSet<NodeId> {
        let mut reached = BTreeSet::from([start]);
        while let Some(&(_, next)) =
            self.in_range.iter().find(|(from, to)| reached.contains(from) && !reached.contains(to))
        {
            reached.insert(next);
        }
        reached
    }

    /// Says whether the frame is on its way.
    pub(super) fn launch(&mut self, flight: Flight) -> bool {
        let ahead = self.between(flight.from, flight.to);
        let is_launched = self.reaches(flight.from, flight.to) && ahead.len() < CAPACITY;
        if is_launched {
            self.flights.insert(ahead.end, flight);
        }
        is_launched
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = Place> {
        let lanes = self.flights.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to));
        lanes.flat_map(|lane| {
            lane.iter().enumerate().map(|(behind, &Flight { from, to, .. })| Place {
                from,
                to,
                behind,
            })
        })
    }

    pub(crate) fn payload(&self, place: Place) -> Option<&[u8]> {
        Some(&self.flights[self.index(place)?].payload)
    }

    pub(super) fn get_mut(&mut self, place: Place) -> Option<&mut Flight> {
        self.index(place).map(|index| &mut self.flights[index])
    }

    pub(super) fn remove(&mut self, place: Place) -> Option<Flight> {
        self.index(place).map(|index| self.flights.remove(index))
    }

    pub(super) fn has_unheld(&self) -> bool {
        self.flights.iter().any(|flight| !flight.is_held)
    }

    pub(super) fn remove_unheld(&mut self) -> Vec<Flight> {
        self.flights.extract_if(.., |flight| !flight.is_held).collect()
    }

    fn index(&self, place: Place) -> Option<usize> {
        self.between(place.from, place.to).nth(place.behind)
    }

    fn between(&self, from: NodeId, to: NodeId) -> Range<usize> {
        self.flights.partition_point(|flight| (flight.from, flight.to) < (from, to))
            ..self.flights.partition_point(|flight| (flight.from, flight.to) <= (from, to))
    }
}
