//! A small mesh of real nodes, in which nothing happens unless a [`Step`] says so.

mod air;
mod foresight;
mod recovery;
mod turn;

use std::hash::BuildHasher;
use std::rc::Rc;
use std::time::Duration;

use hopwise_sim::{NodeId, datagram};
use hopwise_stack::{Instant, LinkAddress, LinkId, Node, TransmitStatus};

use crate::fix::{Fix, Term};
use crate::step::{Fate, Place};
use crate::{Failure, Setup, Step};
use air::{Air, Flight};
pub use foresight::Foresight;
pub(crate) use recovery::PATIENCE;

const LINK: LinkId = LinkId::new(0);
/// How long a frame takes when nothing delays it.
const HOP_TIME: Duration = Duration::from_millis(1);

const ACKNOWLEDGED: TransmitStatus = TransmitStatus::Acknowledged { retries: 0 };
const FAILED: TransmitStatus = TransmitStatus::Failed { retries: 6 };

#[derive(Clone)]
pub(crate) struct World<'a> {
    setup: &'a Setup,
    now: Instant,
    /// Copies of a world share a station until one of them changes it.
    stations: Vec<Rc<Station>>,
    air: Air,
    /// The serial number of the packets of the latest [`Step::Expect`]. Others have 0.
    probe: u32,
    pub(crate) tally: Tally,
}

#[derive(Clone, Hash)]
struct Station {
    node: Node,
    restarts: u32,
    /// The highest serial number that its host has received.
    latest_probe: u32,
    stuck_fix: Option<Fix>,
}

/// What has happened so far. It shows that a run without failures was not an idle one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// Inputs to nodes: frames, packets, reports, timers and changes of interface.
    pub events: u64,
    /// Packets that reached a host.
    pub delivered: u64,
    /// Times that delivery had to resume, and did.
    pub recoveries: u64,
    /// Times that it was not demanded, because the tables were too small.
    pub excused: u64,
    /// The longest that delivery took to resume, in steps of half a second.
    pub slowest_recovery: Duration,
    pub foresight: Foresight,
}

impl<'a> World<'a> {
    pub(crate) fn new(setup: &'a Setup) -> Self {
        let now = Instant::default();
        let stations = setup.ids().map(|id| Station::start(setup, now, id, 0)).collect();
        Self { setup, now, stations, air: Air::default(), probe: 0, tally: Tally::default() }
    }

    pub(crate) fn now(&self) -> Instant {
        self.now
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.setup.ids()
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.stations[id.index()].node
    }

    pub(crate) fn air(&self) -> &Air {
        &self.air
    }

    /// A hash of everything that bears on the future.
    pub(crate) fn fingerprint(&self) -> u64 {
        let state = (self.now, &self.stations, &self.air, self.probe);
        foldhash::quality::FixedState::default().hash_one(state)
    }

    pub(crate) fn take(&mut self, step: Step) -> Result<(), Failure> {
        match step {
            Step::Send(from, to) => self.send(from, to, 0)?,
            Step::Frame(fate, place) => self.decide(fate, place)?,
            Step::Join(a, b) => self.air.join(a, b),
            Step::Cut(a, b) => {
                self.air.mute(a, b);
                self.air.mute(b, a);
            }
            Step::Mute(from, to) => self.air.mute(from, to),
            Step::Flap(id) => self.flap(id)?,
            Step::Restart(id) => {
                let station = &mut self.stations[id.index()];
                *station = Station::start(self.setup, self.now, id, station.restarts + 1);
            }
            Step::Position(id, fix) => self.position(id, fix)?,
            Step::Wait(span) => self.wait_until(self.now + span)?,
            Step::Run(span) => self.run_until(self.now + span)?,
            Step::Expect(from, to, patience) => self.expect(from, to, patience)?,
        }
        Ok(())
    }

    fn send(&mut self, from: NodeId, to: NodeId, serial: u32) -> Result<(), Failure> {
        let packet = datagram::build(from.ipv4(), to.ipv4(), serial, 0);
        self.turn(from, |node, now| node.handle_host_packet(now, &packet))
    }

    fn flap(&mut self, id: NodeId) -> Result<(), Failure> {
        let link = self.setup.link(id);
        self.turn(id, |node, now| {
            node.handle_link_down(now, LINK);
            node.handle_link_up(now, LINK, link).expect("the link was up before");
        })
    }

    fn position(&mut self, id: NodeId, fix: Option<Fix>) -> Result<(), Failure> {
        self.station(id).stuck_fix = fix.filter(|fix| fix.term == Term::Stuck);
        self.turn(id, |node, now| match fix {
            Some(fix) => fix.give(node, now),
            None => node.handle_position_lost(now),
        })
    }

    fn decide(&mut self, fate: Fate, place: Place) -> Result<(), Failure> {
        match fate {
            Fate::Deliver => self.air.remove(place).map(|flight| self.deliver(&flight)),
            Fate::Lose => self.air.remove(place).map(|flight| self.report(&flight, FAILED)),
            // The copy that stays decides the report, so losing it is losing an acknowledgement.
            Fate::Duplicate => self.air.get_mut(place).cloned().map(|copy| self.receive(&copy)),
            Fate::Hold => self.air.get_mut(place).map(|flight| {
                flight.is_held = true;
                Ok(())
            }),
        }
        .unwrap_or(Ok(()))
    }

    fn deliver(&mut self, flight: &Flight) -> Result<(), Failure> {
        self.receive(flight)?;
        let is_answered = self.air.reaches(flight.to, flight.from);
        self.report(flight, if is_answered { ACKNOWLEDGED } else { FAILED })
    }

    fn receive(&mut self, flight: &Flight) -> Result<(), Failure> {
        let Flight { from, to, addressed_to, ref payload, .. } = *flight;
        // What is counted here is particular to AODV's variants.
        let is_counted = self.setup.subject.protocol.needs_positions();
        let before = is_counted.then(|| self.node(to).routes(self.now));
        self.turn(to, |node, now| {
            node.handle_frame(now, LINK, from.link_address(), addressed_to, payload);
        })?;
        if let Some(before) = before {
            let after = self.node(to).routes(self.now);
            let is_overheard = ![LinkAddress::Broadcast, to.link_address()].contains(&addressed_to);
            self.tally.foresight.note_frame(&before, &after, is_overheard);
        }
        Ok(())
    }

    fn report(&mut self, flight: &Flight, status: TransmitStatus) -> Result<(), Failure> {
        let Some(frame) = flight.report else { return Ok(()) };
        self.turn(flight.from, |node, now| node.handle_transmit_status(now, LINK, frame, status))
    }

    fn next_timer(&self) -> Option<(Instant, NodeId)> {
        self.ids().filter_map(|id| Some((self.node(id).poll_at()?.max(self.now), id))).min()
    }

    fn wait_until(&mut self, end: Instant) -> Result<(), Failure> {
        while let Some((at, id)) = self.next_timer().filter(|&(at, _)| at <= end) {
            self.now = at;
            self.turn(id, |_, _| {})?;
        }
        self.now = end;
        Ok(())
    }

    fn run_until(&mut self, end: Instant) -> Result<(), Failure> {
        while self.now < end {
            for flight in self.air.remove_unheld() {
                self.deliver(&flight)?;
            }
            let next = match self.air.has_unheld() {
                true => self.now + HOP_TIME,
                false => self.next_timer().map_or(end, |(at, _)| at),
            };
            self.wait_until(next.min(end))?;
        }
        Ok(())
    }
}

impl Station {
    fn start(setup: &Setup, now: Instant, id: NodeId, restarts: u32) -> Rc<Self> {
        let mut node = setup.boot(id, restarts);
        node.handle_link_up(now, LINK, setup.link(id)).expect("the link is an ordinary one");
        Rc::new(Self { node, restarts, latest_probe: 0, stuck_fix: None })
    }
}
