//! Packets for addresses outside the mesh: each gets an exit, or waits for an offer.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;
use core::{iter, mem};

use ipnet::IpNet;

use super::Node;
use crate::exits::Page;
use crate::packet::{Packet, addressee};
use crate::tape::Change;
use crate::time::{earliest, is_due};
use crate::wire::{Notice, Subject};
use crate::{ConfigError, DropReason, EventKind, Instant};

/// How long a packet waits for an offer.
const MAX_WAIT: Duration = Duration::from_secs(2);
/// The part of a node's packets that may wait so.
const WAITING_SHARE: usize = 4;
/// How many hop times a query and its answers are given.
const QUERY_HOPS: u32 = 12;
/// An exit is doubted after this many unanswered requests: about a second's worth.
const PATIENT_ATTEMPTS: usize = 4;

impl Node {
    /// Tells the mesh that this node's host reaches these prefixes, and no longer any others.
    ///
    /// ```
    /// # #[cfg(feature = "dos")] {
    /// # use hopwise_stack::*;
    /// # let now = Instant::from_micros(0);
    /// # let mut node = Node::new(Config::new(vec!["10.42.0.1/16".parse()?]), BootId::new(1), 0)?;
    /// node.set_announced(now, &["192.168.1.0/24".parse()?, "0.0.0.0/0".parse()?])?;
    ///
    /// // The mesh's own range belongs to its nodes.
    /// let refusal = node.set_announced(now, &["10.42.7.0/24".parse()?]);
    /// assert!(matches!(refusal, Err(ConfigError::InsideMesh(..))));
    /// assert_eq!(node.announced().len(), 2);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_announced(&mut self, now: Instant, prefixes: &[IpNet]) -> Result<(), ConfigError> {
        self.config.check_announced(prefixes)?;
        self.recording.change(now, Change::Announce { prefixes: prefixes.to_vec() });
        self.announcer.set(now, prefixes);
        Ok(())
    }

    /// Takes a packet of this node's own whose addressee is outside the mesh.
    pub(super) fn send_out(&mut self, now: Instant, packet: Packet) {
        self.ask_for_offers(now);
        // Earlier packets of its flow may be waiting.
        self.place_waiting(now);
        let Some(packet) = self.place(now, packet) else { return };
        if self.exitless.len() > self.config.limits.packets / WAITING_SHARE
            || self.pool.is_overdrawn()
        {
            return self.drop_packet(now, packet, DropReason::QueueFull);
        }
        // It may have waited already, for an exit that never answered.
        if packet.arrived + MAX_WAIT <= now {
            return self.drop_packet(now, packet, DropReason::OutsideMesh);
        }
        let place = self.exitless.partition_point(|older| older.arrived <= packet.arrived);
        self.exitless.insert(place, packet);
        self.ask_for_offers(now);
    }

    /// Queues a packet for its exit, or gives it back if it has none yet.
    fn place(&mut self, now: Instant, mut packet: Packet) -> Option<Packet> {
        let Some(exit) = self.exit_for(now, &packet) else { return Some(packet) };
        packet.exit = Some(exit);
        self.originate(now, packet);
        None
    }

    fn exit_for(&mut self, now: Instant, packet: &Packet) -> Option<IpAddr> {
        let addressee = addressee(&packet.ip).filter(|_| self.queries.is_settled(now))?;
        let (exit, length) = self.directory.choose(now, addressee)?;
        // Two gateways that each took the other's offer would pass a packet to and fro.
        (Some(length) > self.announcer.reaches(addressee)).then_some(exit)
    }

    fn place_waiting(&mut self, now: Instant) {
        let state = self.queries.is_settled(now).then(|| self.directory.generation());
        if mem::replace(&mut self.exitless_tried_at, state) == state {
            return;
        }
        for _ in 0..self.exitless.len() {
            let unplaced = self.exitless.pop_front().and_then(|packet| self.place(now, packet));
            self.exitless.extend(unplaced);
        }
    }

    fn ask_for_offers(&mut self, now: Instant) {
        self.query(now, !self.exitless.is_empty());
    }

    fn query(&mut self, now: Instant, is_urgent: bool) {
        let round_trip = self.links.hop_time() * QUERY_HOPS;
        if self.queries.take_due(now, is_urgent, round_trip) {
            let known = self.directory.known(now).take(Subject::MAX_EDITIONS).collect();
            self.flood(now, &Subject::Query { known });
        }
    }

    pub(super) fn learn_offer(&mut self, now: Instant, notice: &Notice<'_>, page: Page<'_>) {
        let (exit, prefixes) = (page.exit, page.total);
        if !self.config.is_own(exit) && self.directory.learn(now, notice, page) {
            self.journal.record(now, EventKind::ExitChanged { exit, prefixes });
            self.reconsider(now, exit);
            self.directory.doubted().into_iter().for_each(|other| self.reconsider(now, other));
        }
    }

    /// Finds other exits for this node's packets, if `destination` is one that does not answer.
    pub(super) fn doubt_exit(&mut self, now: Instant, destination: IpAddr, attempts: usize) {
        let first = self.queue.waiting_for_route(destination);
        let is_wanted =
            first.is_some_and(|first| first.id.origin == self.boot && first.exit.is_some());
        if attempts >= PATIENT_ATTEMPTS && self.directory.doubt(destination) {
            self.queries.hurry();
            self.journal.record(now, EventKind::ExitChanged { exit: destination, prefixes: 0 });
            self.reconsider(now, destination);
        }
        if (is_wanted || !self.exitless.is_empty()) && self.directory.is_doubted(destination) {
            self.query(now, true);
        }
    }

    /// Chooses afresh for those of its own packets that wait for `exit`.
    fn reconsider(&mut self, now: Instant, exit: IpAddr) {
        let waiting: Vec<_> = iter::from_fn(|| self.queue.pop(exit)).collect();
        for mut packet in waiting {
            // One that stays keeps its number, for the exit may have had a copy.
            let is_own = packet.id.origin == self.boot && packet.exit.is_some();
            if is_own && self.exit_for(now, &packet) != Some(exit) {
                packet.exit = None;
                self.send_out(now, packet);
            } else {
                self.queue.push(packet);
            }
        }
    }

    pub(super) fn time_out_exitless(&mut self, now: Instant) {
        self.place_waiting(now);
        while is_due(self.exitless_expiry(), now)
            && let Some(packet) = self.exitless.pop_front()
        {
            self.drop_packet(now, packet, DropReason::OutsideMesh);
        }
        if !self.exitless.is_empty() {
            self.ask_for_offers(now);
        }
    }

    fn exitless_expiry(&self) -> Option<Instant> {
        self.exitless.front().map(|packet| packet.arrived + MAX_WAIT)
    }

    /// The first query's answers have settled when the second is due.
    pub(super) fn exitless_poll_at(&self) -> Option<Instant> {
        earliest([Some(self.exitless_expiry()?), Some(self.queries.next(true))])
    }
}
