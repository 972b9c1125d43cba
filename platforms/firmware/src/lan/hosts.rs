//! The link addresses of LAN hosts, and the packets that wait for one.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use hopwise_stack::Instant;
use smoltcp::wire::EthernetAddress;

use crate::drops::Drops;
use crate::status::Table;

/// In each table, the oldest entry makes room.
const MAX_KNOWN: usize = 32;
const MAX_QUESTIONS: usize = 4;
const MAX_WAITING: usize = 2;
/// RFC 4861's constants, which suit ARP too.
const REACHABLE_TIME: Duration = Duration::from_secs(30);
const RETRANS_TIMER: Duration = Duration::from_secs(1);
const MAX_SOLICIT: u8 = 3;

#[derive(Default)]
pub(super) struct Hosts {
    known: VecDeque<Known>,
    evictions: u64,
    questions: VecDeque<Question>,
    waiting: VecDeque<(IpAddr, Vec<u8>)>,
}

struct Known {
    host: IpAddr,
    mac: EthernetAddress,
    confirmed: Instant,
}

struct Question {
    host: IpAddr,
    asked: u8,
    due: Instant,
}

impl Hosts {
    /// Starts to ask for a host that is unknown or stale. A stale answer serves meanwhile.
    pub(super) fn look_up(&mut self, now: Instant, host: IpAddr) -> Option<EthernetAddress> {
        let known = self.known.iter().find(|known| known.host == host);
        if known.is_none_or(|known| now.since(known.confirmed) > REACHABLE_TIME)
            && self.questions.iter().all(|question| question.host != host)
        {
            push(&mut self.questions, MAX_QUESTIONS, Question { host, asked: 0, due: now });
        }
        known.map(|known| known.mac)
    }

    pub(super) fn hold(&mut self, host: IpAddr, packet: &[u8], drops: &mut Drops) {
        if push(&mut self.waiting, MAX_WAITING, (host, packet.to_vec())).is_some() {
            drops.unresolved += 1;
        }
    }

    /// Notes a host's link address, and gives `send` the packets that waited for it.
    pub(super) fn learn(
        &mut self,
        now: Instant,
        host: IpAddr,
        mac: EthernetAddress,
        mut send: impl FnMut(&[u8]),
    ) {
        self.questions.retain(|question| question.host != host);
        self.known.retain(|known| known.host != host);
        let evicted = push(&mut self.known, MAX_KNOWN, Known { host, mac, confirmed: now });
        self.evictions += u64::from(evicted.is_some());
        self.waiting.iter().filter(|(to, _)| *to == host).for_each(|(_, packet)| send(packet));
        self.waiting.retain(|(to, _)| *to != host);
    }

    pub(super) fn is_sought_or_known(&self, host: IpAddr) -> bool {
        self.questions.iter().any(|question| question.host == host)
            || self.known.iter().any(|known| known.host == host)
    }

    /// Forgets the hosts that never answered, and gives up a packet that waited for one.
    pub(super) fn pop_undeliverable(&mut self, now: Instant) -> Option<Vec<u8>> {
        self.questions.retain(|question| {
            let has_failed = question.asked == MAX_SOLICIT && question.due <= now;
            self.known.retain(|known| !has_failed || known.host != question.host);
            !has_failed
        });
        let is_sought = |host| self.questions.iter().any(|question| question.host == host);
        let place = self.waiting.iter().position(|&(to, _)| !is_sought(to))?;
        self.waiting.remove(place).map(|(_, packet)| packet)
    }

    /// A host to ask for now.
    pub(super) fn next_question(&mut self, now: Instant) -> Option<IpAddr> {
        let question = self.questions.iter_mut().find(|question| question.due <= now)?;
        question.asked += 1;
        question.due = now + RETRANS_TIMER;
        Some(question.host)
    }

    pub(super) fn report(&self) -> Table {
        Table { entries: self.known.len(), limit: MAX_KNOWN, evictions: self.evictions }
    }

    pub(super) fn poll_at(&self) -> Option<Instant> {
        self.questions.iter().map(|question| question.due).min()
    }
}

/// Returns the entry that made room.
fn push<T>(table: &mut VecDeque<T>, limit: usize, entry: T) -> Option<T> {
    let evicted = if table.len() == limit { table.pop_front() } else { None };
    table.push_back(entry);
    evicted
}
