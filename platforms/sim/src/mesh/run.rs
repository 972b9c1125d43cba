//! Moves a mesh's clock from one happening to the next.

use std::time::Duration;

use hopwise_stack::{EventKind, Instant};

use super::medium::Arrival;
use super::{LINK, Mesh};
use crate::{NodeId, loops};

/// Longer than any timer of the stack.
const PATIENCE: Duration = Duration::from_secs(1000);

impl Mesh {
    pub fn run_for(&mut self, duration: Duration) {
        let end = self.now + duration;
        while self.step(end) {}
        self.now = end;
    }

    /// Runs until no node holds a packet, and no frame is on its way.
    pub fn run_until_idle(&mut self) {
        self.run_until("go idle", |mesh| {
            let holds_nothing = |id| mesh.running(id).is_none_or(|node| node.packets_held() == 0);
            mesh.medium.next_at().is_none() && mesh.ids().all(holds_nothing)
        });
    }

    /// Runs until no node has a timer left.
    pub fn run_until_asleep(&mut self) {
        self.run_until("fall asleep", |mesh| mesh.next_at().is_none());
    }

    /// Runs to the first instant at which a goal is reached, and panics if it never is.
    pub fn run_until(&mut self, goal: &str, is_reached: impl Fn(&mut Self) -> bool) {
        let deadline = self.now + PATIENCE;
        while self.step(self.now) {}
        while !is_reached(self) {
            assert!(self.step(deadline), "the mesh does not {goal}");
        }
    }

    fn next_at(&mut self) -> Option<Instant> {
        let stations = self.stations.iter_mut().filter_map(|station| station.poll_at(self.now));
        stations.chain(self.medium.next_at()).min()
    }

    /// Does everything that happens at the next instant, unless that is after `end`.
    fn step(&mut self, end: Instant) -> bool {
        let Some(next) = self.next_at().filter(|&next| next <= end) else { return false };
        self.now = self.now.max(next);
        while let Some((id, arrival)) = self.medium.pop_due(self.now) {
            self.arrive(id, arrival);
        }
        for id in self.ids() {
            if self.stations[id.index()].poll_at(self.now).is_some_and(|at| at <= self.now) {
                self.turn(id);
            }
        }
        true
    }

    fn arrive(&mut self, id: NodeId, arrival: Arrival) {
        let station = &mut self.stations[id.index()];
        if self.now < station.paused_until {
            return self.medium.schedule(station.paused_until, id, arrival);
        }
        let Some(node) = &mut station.node else { return };
        station.is_woken = true;
        match arrival {
            Arrival::Frame(place) => {
                let frame = &self.medium.log[place];
                node.handle_frame(
                    self.now,
                    LINK,
                    frame.from.link_address(),
                    frame.to,
                    &frame.payload,
                );
            }
            Arrival::Status(frame, status) => {
                node.handle_transmit_status(self.now, LINK, frame, status)
            }
        }
        self.collect_events(id);
    }

    /// One turn of a node's loop.
    pub(super) fn turn(&mut self, id: NodeId) {
        let now = self.now;
        self.with_node(id, |node, now| node.handle_timeout(now));
        // The second round sends the host's answers to what the first made undeliverable.
        for _ in 0..2 {
            self.stations[id.index()].run_host(now);
            self.transmit(id);
        }
        self.collect_events(id);
        let station = &mut self.stations[id.index()];
        station.is_woken = false;
        station.node.iter_mut().for_each(|node| self.captures.finish_turn(id, node));
        let wakes_at = self.node(id).poll_at();
        assert!(wakes_at.is_none_or(|at| at > now), "{id} would spin at {now:?}");
    }

    fn transmit(&mut self, id: NodeId) {
        while let Some(node) = &mut self.stations[id.index()].node {
            node.poll_transmit(self.now, &mut self.batch);
            let is_running = |other: NodeId| self.stations[other.index()].node.is_some();
            self.batch
                .iter()
                .for_each(|frame| self.medium.transmit(self.now, id, frame, is_running));
            if !self.batch.is_full() {
                break;
            }
        }
    }

    fn collect_events(&mut self, id: NodeId) {
        while let Some(event) = self.with_node(id, |node, _| node.poll_event()) {
            self.stations[id.index()].events.push(event);
            if let EventKind::SuccessorAdded { destination, .. } = event.kind {
                let cycle = loops::cycle_through(self.now, id, destination, |id| self.running(id));
                assert_eq!(cycle, None, "the routes to {destination} loop at {:?}", self.now);
            }
        }
    }
}
