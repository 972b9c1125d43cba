//! One destination's packets. Its flows take turns.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::packet::Packet;
use crate::{Instant, ip};

/// A flow whose packets wait longer than the target for a whole interval has a standing queue.
const TARGET_DELAY: Duration = Duration::from_millis(20);
const INTERVAL: Duration = Duration::from_millis(200);
/// TCP repeats what it loses. Other flows may not, so they first get time to outlast a hiccup.
const DATAGRAM_PATIENCE: Duration = Duration::from_millis(1500);
/// How many emptied flows keep their full size, and what the others shrink to.
const SPARE: usize = 8;

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Lane {
    /// In order of service. None is empty.
    flows: VecDeque<Flow>,
    len: usize,
    pub(super) blocked: Option<super::Blocked>,
}

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
struct Flow {
    hash: u32,
    packets: VecDeque<Packet>,
    delay: Option<Delay>,
}

/// A wait that is over the target.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Delay {
    check_at: Instant,
    /// The flow's length at the last check.
    backlog: usize,
    drops: u32,
}

/// The memory of emptied flows.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Spare(Vec<VecDeque<Packet>>);

/// Which packet of a lane to take.
#[derive(Clone, Copy)]
pub(super) enum Pick {
    /// The one whose turn it is.
    Next,
    Oldest,
    NewestOfLongestFlow,
}

impl Lane {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.flows.iter().flat_map(|flow| &flow.packets)
    }

    pub(super) fn next(&self) -> Option<&Packet> {
        self.flows.front()?.packets.front()
    }

    pub(super) fn next_mut(&mut self) -> Option<&mut Packet> {
        self.flows.front_mut()?.packets.front_mut()
    }

    pub(super) fn oldest_arrival(&self) -> Instant {
        self.flows.iter().map(|flow| flow.packets[0].arrived).min().unwrap_or_default()
    }

    pub(super) fn push(&mut self, hash: u32, packet: Packet, spare: &mut Spare) {
        self.flow_for(hash, spare).packets.push_back(packet);
    }

    pub(super) fn put_back(&mut self, hash: u32, packet: Packet, spare: &mut Spare) {
        let flow = self.flow_for(hash, spare);
        flow.packets.push_front(packet);
        // A broken hop is no sign of congestion.
        flow.delay = None;
    }

    fn flow_for(&mut self, hash: u32, spare: &mut Spare) -> &mut Flow {
        self.len += 1;
        let same = self.flows.iter().position(|flow| flow.hash == hash);
        let place = same.unwrap_or_else(|| {
            // In a sweep of addresses, each lane has one flow and each flow one packet.
            let packets = spare.0.pop().unwrap_or_else(|| VecDeque::with_capacity(1));
            self.flows.reserve_exact(self.flows.is_empty().into());
            self.flows.push_back(Flow { hash, packets, delay: None });
            self.flows.len() - 1
        });
        &mut self.flows[place]
    }

    pub(super) fn take(&mut self, pick: Pick, spare: &mut Spare) -> Option<Packet> {
        let places = 0..self.flows.len();
        let place = match pick {
            Pick::Next => 0,
            Pick::Oldest => places.min_by_key(|&place| self.flows[place].packets[0].arrived)?,
            Pick::NewestOfLongestFlow => {
                places.max_by_key(|&place| self.flows[place].packets.len())?
            }
        };
        let packets = &mut self.flows.get_mut(place)?.packets;
        let packet = match pick {
            Pick::Next | Pick::Oldest => packets.pop_front()?,
            Pick::NewestOfLongestFlow => packets.pop_back()?,
        };
        self.len -= 1;
        if packets.is_empty() {
            spare.keep(self.flows.remove(place)?.packets);
        } else if matches!(pick, Pick::Next) {
            self.flows.rotate_left(1);
        }
        Some(packet)
    }

    /// Whether the next packet should be dropped, to make its sender slow down. This is CoDel's
    /// rule, except that a backlog which is shrinking, as after an outage, is left alone.
    pub(super) fn is_congested(&mut self, now: Instant) -> bool {
        let Some(flow) = self.flows.front_mut() else { return false };
        let backlog = flow.packets.len();
        if backlog == 1 || now < flow.packets[0].arrived + TARGET_DELAY {
            flow.delay = None;
            return false;
        }
        let delay = flow.delay.get_or_insert_with(|| {
            let patience =
                if ip::is_tcp(&flow.packets[0].ip) { INTERVAL } else { DATAGRAM_PATIENCE };
            Delay { check_at: now + patience, backlog, drops: 0 }
        });
        if now < delay.check_at {
            return false;
        }
        let is_standing = backlog >= delay.backlog;
        let drops = delay.drops.saturating_add(is_standing.into());
        *delay = Delay { check_at: now + INTERVAL / drops.max(1).isqrt(), backlog, drops };
        is_standing
    }

    /// Forgets how long packets have waited, since they waited for a route.
    pub(super) fn excuse_delay(&mut self) {
        self.flows.iter_mut().for_each(|flow| flow.delay = None);
    }
}

impl Spare {
    fn keep(&mut self, mut emptied: VecDeque<Packet>) {
        if self.0.len() >= SPARE {
            emptied.shrink_to(SPARE);
        }
        self.0.push(emptied);
    }
}
