//! The usual way, for comparison: a packet gets its next hop as soon as there is a route, and then
//! waits in one first-in, first-out queue. If that hop breaks meanwhile, the packet is lost.

use super::Node;
use crate::{Batch, DropReason, Instant, NeighbourId};

impl Node {
    /// Moves every packet that has a route from its lane to the one queue.
    pub(super) fn bind_waiting(&mut self, now: Instant) {
        let mut returned = 0;
        while let Some(packet) = self.queue.next() {
            match packet.bound_to.take() {
                Some(hop) if self.neighbours.get(hop).is_some_and(|hop| hop.state.is_usable()) => {
                    self.bind(now, hop, returned);
                    returned = self.bound.len().min(returned + 1);
                }
                Some(_) if self.policy.salvages => {}
                Some(_) => self.salvage_or_drop(now),
                None => {
                    if let Some(hop) = self.route_next(now) {
                        self.bind(now, hop, self.bound.len());
                    }
                }
            }
        }
        self.queue.end_poll();
    }

    fn bind(&mut self, now: Instant, hop: NeighbourId, place: usize) {
        let Some(mut packet) = self.queue.serve() else { return };
        packet.bound_to = Some(hop);
        self.bound.insert(place, packet);
        if self.policy.queue_packets.is_some_and(|limit| self.bound.len() > limit)
            && let Some(last) = self.bound.pop_back()
        {
            self.drop_packet(now, last, DropReason::QueueFull);
        }
    }

    /// Drops the next packet, whose hop has broken, unless this node is a relay that repairs.
    fn salvage_or_drop(&mut self, now: Instant) {
        let is_salvaged = self.queue.next().is_some_and(|packet| {
            packet.id.origin != self.boot && self.protocol.get().repairs(&self.config, packet)
        });
        if !is_salvaged && let Some(packet) = self.queue.serve() {
            self.drop_packet(now, packet, DropReason::LinkBroken);
        }
    }

    pub(super) fn send_bound(&mut self, now: Instant, batch: &mut Batch) {
        while !batch.is_full()
            && let Some(hop) = self.bound.front().and_then(|packet| packet.bound_to)
            && self.has_room_for_data(hop)
            && let Some(packet) = self.bound.pop_front()
        {
            self.launch(now, hop, packet, batch);
        }
    }

    /// Returns the packets for a neighbour that can take none to their lanes, to be judged there.
    pub(super) fn unbind(&mut self, hop: NeighbourId) {
        for place in (0..self.bound.len()).rev() {
            if self.bound[place].bound_to == Some(hop)
                && let Some(packet) = self.bound.remove(place)
            {
                self.queue.put_back(packet);
            }
        }
    }
}
