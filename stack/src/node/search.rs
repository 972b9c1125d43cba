//! Seeks routes for the packets that wait for one.

use core::net::IpAddr;

use super::Node;
use crate::routing::{Attempt, Urgency};
use crate::{DropReason, EventKind, Instant, ip};

impl Node {
    /// Makes the next attempt of each search that is due and still wanted.
    pub(super) fn run_searches(&mut self, now: Instant) {
        while let Some((destination, number)) = self.searches.next_due(now) {
            // A suspect that recovers restores its routes, but ends no search.
            if self.queue.waiting_for_route(destination).is_some() {
                self.doubt_exit(now, destination, number);
            }
            let Some(first) = self.queue.waiting_for_route(destination) else {
                self.searches.end(destination);
                continue;
            };
            let attempt = Attempt {
                destination,
                number,
                is_repair: first.id.origin != self.boot,
                hops_travelled: first.hops_travelled(),
                expects_answer: ip::expects_answer(&first.ip),
            };
            match self.searches.spend(now, self.urgency(now, destination)) {
                Ok(()) => self.attempt(now, attempt),
                Err(affordable_at) => {
                    self.searches.schedule(destination, number, affordable_at);
                    if self.searches.is_swamped() {
                        self.census.call_roll(now);
                    }
                }
            }
        }
    }

    fn attempt(&mut self, now: Instant, attempt: Attempt) {
        let destination = attempt.destination;
        self.journal.counters.searches += u64::from(attempt.number == 0);
        let (protocol, mut cx) = self.routing(now);
        if let Some(wait) = protocol.search(&mut cx, attempt) {
            return self.searches.schedule(destination, attempt.number + 1, now + wait);
        }
        self.journal.record(now, EventKind::SearchFailed { destination });
        self.searches.schedule(destination, 0, now + self.policy.hold_down);
        self.doubt_exit(now, destination, usize::MAX);
        while let Some(packet) = self.queue.pop(destination) {
            self.drop_packet(now, packet, DropReason::NoRoute);
        }
    }

    pub(super) fn urgency(&self, now: Instant, destination: IpAddr) -> Urgency {
        match self.protocol.get().was_reachable(now, destination)
            || self.census.is_present(now, destination)
        {
            true => Urgency::Lost,
            false => Urgency::Speculative,
        }
    }
}
