//! Follows each packet of a CBR flow or a load, until it is delivered or its last copy is gone.
//!
//! A packet is queued only if a node is found to hold it, and dropped only if its loss was
//! explained. One that vanished in silence is neither, so the totals would not add up.

use std::collections::BTreeMap;
use std::net::IpAddr;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::NodeId;
use crate::agenda::Micros;

/// Audits come when this many packets have been sent, beyond one for each node and open account.
const AUDIT_INTERVAL: usize = 1024;

/// What is known of a lost copy.
#[derive(Clone, Copy)]
pub(super) enum Loss {
    Packet(u32),
    /// Its destination.
    For(IpAddr),
    Any,
}

#[derive(Default)]
pub(super) struct Tally {
    pub(super) sent: u64,
    pub(super) delivered: u64,
    /// The sum over delivered packets.
    pub(super) latency: u128,
    pub(super) revisits: u64,
    /// These two hold as of the latest audit.
    pub(super) drops: BTreeMap<&'static str, u64>,
    pub(super) queued: u64,
}

/// A packet of which copies may exist.
struct Account {
    to: NodeId,
    sent_at: Micros,
    is_delivered: bool,
    latest_loss: Option<&'static str>,
    /// A tree, because a lost ACK sends copies different ways.
    visits: Vec<Visit>,
}

struct Visit {
    node: NodeId,
    previous: Option<usize>,
}

pub(super) struct Ledger {
    accounts: FxHashMap<u32, Account>,
    /// For each node, the copies that it took and has not accounted for, oldest first.
    custody: Vec<Vec<u32>>,
    /// The number of accounts at which the next audit is due.
    audit_at: usize,
    held: Vec<u32>,
    tally: Tally,
}

impl Ledger {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            accounts: FxHashMap::default(),
            custody: vec![Vec::new(); nodes],
            audit_at: 0,
            held: Vec::new(),
            tally: Tally::default(),
        }
    }

    pub(super) fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Notes a new packet, and returns its serial number.
    pub(super) fn open(&mut self, now: Micros, from: NodeId, to: NodeId) -> u32 {
        let serial = self.tally.sent as u32;
        self.tally.sent += 1;
        let visits = vec![Visit { node: from, previous: None }];
        let account = Account { to, sent_at: now, is_delivered: false, latest_loss: None, visits };
        self.accounts.insert(serial, account);
        self.custody[from.index()].push(serial);
        serial
    }

    /// Notes that a copy has reached `to`. The sender keeps its own until it hears the ACK.
    pub(super) fn note_hop(&mut self, serial: u32, from: NodeId, to: NodeId) {
        let Some(Account { visits, .. }) = self.accounts.get_mut(&serial) else { return };
        let previous = visits.iter().rposition(|visit| visit.node == from);
        let mut path = std::iter::successors(previous, |&place| visits[place].previous);
        self.tally.revisits += u64::from(path.any(|place| visits[place].node == to));
        visits.push(Visit { node: to, previous });
        self.custody[to.index()].push(serial);
    }

    /// Notes that a node has passed a copy on.
    pub(super) fn release(&mut self, serial: u32, node: NodeId) {
        let custody = &mut self.custody[node.index()];
        if let Some(place) = custody.iter().position(|&each| each == serial) {
            custody.remove(place);
        }
    }

    /// The nodes that a packet has passed, if `node` is its destination and it is new there.
    pub(super) fn path_to(&self, serial: u32, node: NodeId) -> Option<Vec<NodeId>> {
        let Account { visits, .. } =
            self.accounts.get(&serial).filter(|it| it.to == node && !it.is_delivered)?;
        let last = visits.iter().rposition(|visit| visit.node == node);
        let back = std::iter::successors(last, |&place| visits[place].previous);
        let mut path = Vec::from_iter(back.map(|place| visits[place].node));
        path.reverse();
        Some(path)
    }

    pub(super) fn deliver(&mut self, now: Micros, serial: u32, node: NodeId) {
        self.release(serial, node);
        let account = self.accounts.get_mut(&serial);
        if let Some(account) = account.filter(|account| account.to == node && !account.is_delivered)
        {
            account.is_delivered = true;
            self.tally.delivered += 1;
            self.tally.latency += u128::from(now - account.sent_at);
        }
    }

    /// Gives `reason` to one copy that a node took and no longer holds, if there is one that fits.
    /// A stack's events name no serial numbers, so this is how a drop finds its packet.
    pub(super) fn explain(
        &mut self,
        node: NodeId,
        loss: Loss,
        reason: &'static str,
        held: impl Iterator<Item = u32>,
    ) -> bool {
        self.held.clear();
        self.held.extend(held);
        let fits = |serial: &u32| match loss {
            Loss::Packet(lost) => lost == *serial,
            Loss::For(address) => {
                self.accounts.get(serial).is_some_and(|account| account.to.ipv4() == address)
            }
            Loss::Any => true,
        };
        let mut is_held = |serial: &u32| {
            let place = self.held.iter().position(|held| held == serial);
            place.map(|place| self.held.swap_remove(place)).is_some()
        };
        let custody = &mut self.custody[node.index()];
        let Some(place) = custody.iter().position(|serial| !is_held(serial) && fits(serial)) else {
            return false;
        };
        let serial = custody.remove(place);
        self.note_loss(serial, reason);
        true
    }

    /// Notes that a node has lost all that it `held`.
    pub(super) fn write_off(
        &mut self,
        node: NodeId,
        reason: &'static str,
        held: impl Iterator<Item = u32>,
    ) {
        self.custody[node.index()].clear();
        held.for_each(|serial| self.note_loss(serial, reason));
    }

    fn note_loss(&mut self, serial: u32, reason: &'static str) {
        if let Some(account) = self.accounts.get_mut(&serial) {
            account.latest_loss = Some(reason);
        }
    }

    pub(super) fn is_audit_due(&self) -> bool {
        self.accounts.len() >= self.audit_at
    }

    /// Closes the accounts of the packets that nobody holds, so that memory does not grow with the
    /// length of a run.
    pub(super) fn audit(&mut self, held: impl Iterator<Item = u32>) {
        let held: FxHashSet<u32> = held.collect();
        for (_, account) in self.accounts.extract_if(|serial, _| !held.contains(serial)) {
            if let Some(reason) = account.latest_loss.filter(|_| !account.is_delivered) {
                *self.tally.drops.entry(reason).or_default() += 1;
            }
        }
        self.tally.queued = self.accounts.values().filter(|open| !open.is_delivered).count() as u64;
        self.audit_at = 2 * self.accounts.len() + self.custody.len() + AUDIT_INTERVAL;
    }
}

#[cfg(test)]
mod tests {
    use std::iter::{empty, once};

    use super::*;

    const A: NodeId = NodeId(0);
    const B: NodeId = NodeId(1);
    const C: NodeId = NodeId(2);
    const D: NodeId = NodeId(3);

    #[test]
    fn a_packet_that_vanishes_is_neither_dropped_nor_queued() {
        let mut ledger = Ledger::new(4);
        let [kept, _dropped, _vanished] = [D, D, D].map(|to| ledger.open(0, A, to));

        assert!(!ledger.explain(A, Loss::For(C.ipv4()), "no_route", once(kept)));
        assert!(ledger.explain(A, Loss::For(D.ipv4()), "queue_full", once(kept)));
        ledger.audit(once(kept));

        let tally = ledger.tally();
        assert_eq!((tally.sent, tally.queued), (3, 1));
        assert_eq!(tally.drops, [("queue_full", 1)].into());
    }

    #[test]
    fn copies_that_merge_count_once_and_are_no_loop() {
        let mut ledger = Ledger::new(4);
        let serial = ledger.open(10, A, D);
        for relay in [B, C] {
            ledger.note_hop(serial, A, relay);
            ledger.note_hop(serial, relay, D);
            ledger.deliver(30, serial, D);
        }
        assert!(ledger.explain(A, Loss::Any, "no_route", empty()));
        ledger.audit(empty());

        let tally = ledger.tally();
        assert_eq!((tally.delivered, tally.latency, tally.revisits), (1, 20, 0));
        assert!(tally.drops.is_empty());
    }

    #[test]
    fn each_return_to_a_node_is_a_revisit() {
        let mut ledger = Ledger::new(4);
        let serial = ledger.open(0, A, D);
        for (from, to) in [(A, B), (B, C), (C, A), (A, B), (B, D)] {
            ledger.note_hop(serial, from, to);
        }
        assert_eq!(ledger.tally().revisits, 2);
    }
}
