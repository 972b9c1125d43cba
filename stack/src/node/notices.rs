//! Floods that every node passes on once: offers of prefixes, and claims to addresses.

use alloc::vec::Vec;
use core::net::IpAddr;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use super::Node;
use crate::cost::Cost;
use crate::exits::Page;
use crate::replay_window::ReplayWindow;
use crate::table::Table;
use crate::wire::{Notice, Subject, WireError};
use crate::{BootId, EventKind, Instant, NeighbourId, TableReport};

/// As far as the widest search for a route.
const HOP_LIMIT: u8 = 30;
/// The answers to a roll call are spread over this many hop times.
const ROLL_CALL_SPREAD: u32 = 10;

/// Which notices have passed through this node.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Notices {
    heard: Table<BootId, ReplayWindow>,
    sent: u32,
}

impl Notices {
    pub(super) fn new(limit: usize) -> Self {
        Self { heard: Table::new(limit), sent: 0 }
    }

    fn is_new(&mut self, notice: &Notice<'_>) -> bool {
        let window = self.heard.touch_or_insert(notice.origin, || ReplayWindow::starting_at(0));
        window.take(notice.number.into())
    }

    pub(super) fn report(&self) -> TableReport {
        self.heard.report("notice_origins")
    }
}

impl Node {
    pub(super) fn receive_notice(
        &mut self,
        now: Instant,
        from: NeighbourId,
        value: &[u8],
    ) -> Result<(), WireError> {
        let mut notice = Notice::parse(value)?;
        let subject = Subject::parse(notice.subject)?;
        if notice.origin == self.boot {
            return Ok(());
        }
        notice.cost =
            notice.cost + self.neighbours.get(from).map_or(Cost::HOP, |from| from.cost(now));
        if !self.notices.is_new(&notice) {
            if let Some(Subject::Offer { exit, .. }) = subject {
                self.directory.note_copy(&notice, exit);
            }
            return Ok(());
        }
        if let hop_limit @ 1.. = notice.hop_limit.saturating_sub(1) {
            self.routing(now).1.broadcast(&Notice { hop_limit, ..notice }.to_message());
        }
        if let Some(subject) = subject {
            self.act_on(now, &notice, subject);
        }
        Ok(())
    }

    fn act_on(&mut self, now: Instant, notice: &Notice<'_>, subject: Subject) {
        match subject {
            Subject::Query { known } => self.announcer.answer(now, &known),
            Subject::Offer { exit, edition, total, prefixes } => {
                self.learn_offer(now, notice, Page { exit, edition, total, prefixes: &prefixes });
            }
            Subject::Inquiry { address } => {
                self.census.note_question(now, Some(address));
                if self.config.is_own(address) {
                    self.census.claim_by(now);
                }
            }
            Subject::RollCall => {
                self.census.note_question(now, None);
                let delay = self.random.jitter(self.links.hop_time() * ROLL_CALL_SPREAD);
                self.census.claim_by(now + delay);
            }
            Subject::Claim { addresses } => {
                for address in addresses {
                    self.census.note_claim(now, address);
                    if self.config.is_own(address) {
                        self.note_conflict(now, address, [self.boot, notice.origin]);
                        self.flood(now, &Subject::Dispute { address, rival: notice.origin });
                    }
                }
            }
            Subject::Dispute { address, rival } => {
                self.note_conflict(now, address, [notice.origin, rival]);
            }
        }
    }

    fn note_conflict(&mut self, now: Instant, address: IpAddr, holders: [BootId; 2]) {
        if self.census.note_conflict(now, address, holders) {
            self.journal.record(now, EventKind::AddressConflict { address, holders });
        }
    }

    pub(super) fn send_notices(&mut self, now: Instant) {
        for page in self.announcer.take_due(now, self.config.name()) {
            self.flood(now, &page);
        }
        while let Some(question) = self.census.pop_question() {
            if self.policy.takes_census {
                self.flood(
                    now,
                    &question.map_or(Subject::RollCall, |address| Subject::Inquiry { address }),
                );
            }
        }
        if self.census.take_claim(now) {
            let own: Vec<_> = self.config.addresses.iter().map(IpNet::addr).collect();
            for page in own.chunks(Subject::MAX_ADDRESSES) {
                self.flood(now, &Subject::Claim { addresses: page.to_vec() });
            }
        }
    }

    pub(super) fn flood(&mut self, now: Instant, subject: &Subject) {
        // Plain IP has no such message.
        if !self.policy.plain_ip {
            let message = self.own_notice(subject);
            self.routing(now).1.broadcast(&message);
        }
    }

    pub(super) fn own_notice(&mut self, subject: &Subject) -> Vec<u8> {
        let (origin, number, subject) = (self.boot, self.notices.sent, &subject.to_bytes());
        self.notices.sent = number.wrapping_add(1);
        Notice { origin, number, hop_limit: HOP_LIMIT, cost: Cost::ZERO, subject }.to_message()
    }
}
