//! Packets waiting to be sent, by destination and with no next hop.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::net::IpAddr;
use core::time::Duration;

use hashlink::LinkedHashMap;
use serde::{Deserialize, Serialize};

use crate::packet::Packet;
use crate::time::{earliest, is_due};
use crate::{DropReason, Instant};

/// How many emptied lanes keep their full size, and what the others shrink to.
const SPARE: usize = 8;

/// One lane per destination, served in turn.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Queue {
    /// In order of service. No lane is empty.
    lanes: LinkedHashMap<IpAddr, Lane>,
    /// Lanes that sit out the current poll, so that they cost the others nothing.
    set_aside: Vec<(IpAddr, Lane)>,
    spare: Vec<VecDeque<Packet>>,
    len: usize,
    max_wait: Duration,
    /// No packet expires before this.
    expiry: Option<Instant>,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
struct Lane {
    packets: VecDeque<Packet>,
    blocked: Option<Blocked>,
}

/// Why a destination's first packet could not leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Blocked {
    NoRoute,
    NoRoom,
}

impl Queue {
    pub(crate) fn new(max_wait: Duration) -> Self {
        Self {
            lanes: LinkedHashMap::new(),
            set_aside: Vec::new(),
            spare: Vec::new(),
            len: 0,
            max_wait,
            expiry: None,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.lanes.values().flat_map(|lane| &lane.packets)
    }

    pub(crate) fn push(&mut self, packet: Packet) {
        self.lane_for(&packet).push_back(packet);
    }

    /// Returns a packet whose hop failed to the head of its lane.
    pub(crate) fn put_back(&mut self, packet: Packet) {
        self.lane_for(&packet).push_front(packet);
    }

    fn lane_for(&mut self, packet: &Packet) -> &mut VecDeque<Packet> {
        self.len += 1;
        self.expiry = earliest([self.expiry, Some(packet.arrived + self.max_wait)]);
        let destination = packet.destination();
        // An entry would move to the back, and a busy lane would never be served.
        if !self.lanes.contains_key(&destination) {
            let packets = self.spare.pop().unwrap_or_default();
            self.lanes.insert(destination, Lane { packets, blocked: None });
        }
        &mut self.lanes[&destination].packets
    }

    /// The packet whose turn it is. Follow with [`Queue::serve`] or [`Queue::set_aside`].
    pub(crate) fn next(&mut self) -> Option<&mut Packet> {
        if self.len == 0 {
            return None;
        }
        self.lanes.values_mut().next()?.packets.front_mut()
    }

    /// Takes the packet whose turn it is, and gives the turn to the next destination.
    pub(crate) fn serve(&mut self) -> Option<Packet> {
        let destination = *self.lanes.front()?.0;
        self.lanes.to_back(&destination)?.blocked = None;
        self.pop(destination)
    }

    /// Passes over the destination whose turn it is, until [`Queue::end_poll`].
    pub(crate) fn set_aside(&mut self, why: Blocked) {
        if let Some((destination, mut lane)) = self.lanes.pop_front() {
            lane.blocked = Some(why);
            self.set_aside.push((destination, lane));
        }
    }

    /// Puts the lanes that were passed over first in line.
    pub(crate) fn end_poll(&mut self) {
        while let Some((destination, lane)) = self.set_aside.pop() {
            self.lanes.insert(destination, lane);
            self.lanes.to_front(&destination);
        }
    }

    /// The first packet for `destination`, if it is waiting for a route.
    pub(crate) fn waiting_for_route(&self, destination: IpAddr) -> Option<&Packet> {
        let lane = self.lanes.get(&destination)?;
        lane.packets.front().filter(|_| lane.blocked == Some(Blocked::NoRoute))
    }

    pub(crate) fn pop(&mut self, destination: IpAddr) -> Option<Packet> {
        self.take(destination, VecDeque::pop_front)
    }

    /// Takes the newest packet of the longest lane, so that no destination crowds out the rest.
    /// Many destinations without a route could do that together, so they get only half the room.
    pub(crate) fn shed(&mut self) -> Option<Packet> {
        let is_routeless = |lane: &Lane| lane.blocked == Some(Blocked::NoRoute);
        let routeless = self.lanes.values().filter(|lane| is_routeless(lane));
        let is_crowded = routeless.map(|lane| lane.packets.len()).sum::<usize>() > self.len / 2;
        let (&victim, _) = self.lanes.iter().max_by_key(|(_, lane)| {
            (is_crowded && is_routeless(lane), lane.packets.len(), Reverse(lane.packets[0].arrived))
        })?;
        self.take(victim, VecDeque::pop_back)
    }

    fn take(
        &mut self,
        destination: IpAddr,
        end: fn(&mut VecDeque<Packet>) -> Option<Packet>,
    ) -> Option<Packet> {
        let packets = &mut self.lanes.get_mut(&destination)?.packets;
        let packet = end(packets)?;
        self.len -= 1;
        if packets.is_empty() {
            let mut emptied = self.lanes.remove(&destination)?.packets;
            if self.spare.len() >= SPARE {
                emptied.shrink_to(SPARE);
            }
            self.spare.push(emptied);
        }
        if self.len == 0 {
            self.expiry = None;
        }
        Some(packet)
    }

    /// Takes a packet that has waited too long.
    pub(crate) fn pop_expired(&mut self, now: Instant) -> Option<(Packet, DropReason)> {
        if !is_due(self.expiry, now) {
            return None;
        }
        let expires = |lane: &Lane| lane.packets[0].arrived + self.max_wait;
        let Some((&destination, lane)) = self.lanes.iter().find(|(_, lane)| expires(lane) <= now)
        else {
            self.expiry = self.lanes.values().map(expires).min();
            return None;
        };
        let reason = match lane.blocked {
            Some(Blocked::NoRoute) => DropReason::NoRoute,
            Some(Blocked::NoRoom) | None => DropReason::QueueTimeout,
        };
        Some((self.pop(destination)?, reason))
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.expiry
    }
}
