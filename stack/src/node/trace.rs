//! Traces take the way that a packet would, and come back with each hop of it.

use core::net::IpAddr;
use core::time::Duration;

use super::Node;
use crate::packet::Packet;
use crate::tape::Change;
use crate::wire::{Hop, Leg, Trace};
use crate::{DropReason, Instant, NeighbourId, TraceHop, TraceId, TraceReport};

/// How many finished traces wait to be collected. Beyond that, the oldest is lost.
const MAX_FINISHED: usize = 32;

impl Node {
    /// Sends a trace the way that a packet for `target` would go. It ends up in
    /// [`poll_trace`](Self::poll_trace), unless it is lost on the way.
    pub fn start_trace(&mut self, now: Instant, target: IpAddr) -> Result<TraceId, DropReason> {
        if self.policy.plain_ip {
            return Err(DropReason::BadPacket);
        }
        let is_inside = self.check_addressee(target)?;
        self.recording.change(now, Change::Trace { target });
        let (number, origin) = (self.random.next(), self.config.name());
        let trace = Trace { leg: Leg::Outward, number, origin, target, hops: [].into() };
        if self.config.is_own(target) {
            self.turn_back(now, trace, Leg::Reached);
        } else {
            let packet = self.wrap(now, &trace.to_bytes());
            if is_inside { self.originate(now, packet) } else { self.send_out(now, packet) }
        }
        Ok(TraceId(number))
    }

    /// Takes the oldest trace that has come back.
    pub fn poll_trace(&mut self) -> Option<TraceReport> {
        let trace = Trace::parse(&self.finished_traces.pop_front()?).ok()?;
        let report = |hop: &Hop| TraceHop {
            address: hop.to,
            quality: f32::from(hop.quality) / f32::from(u16::MAX),
            cost: hop.cost.in_hops(),
            round_trip: (hop.round_trip_us > 0)
                .then(|| Duration::from_micros(hop.round_trip_us.into())),
        };
        Some(TraceReport {
            id: TraceId(trace.number),
            target: trace.target,
            reached: trace.leg == Leg::Reached,
            hops: trace.hops.iter().map(report).collect(),
        })
    }

    /// Writes the next hop into an outward trace, over any that failed.
    pub(super) fn sign_trace(&self, now: Instant, packet: &mut Packet, next: NeighbourId) {
        let (Some(mut trace), Some(next)) = (outward_so_far(packet), self.neighbours.get(next))
        else {
            return;
        };
        trace.hops.push(next.as_hop(now));
        trace.hops.truncate(Trace::MAX_HOPS);
        packet.ip = trace.to_bytes();
    }

    /// Takes a trace that has come to the end of one of its legs.
    pub(super) fn receive_trace(&mut self, now: Instant, trace: Trace) {
        match trace.leg {
            Leg::Outward => self.turn_back(now, trace, Leg::Reached),
            leg => self.turn_back(now, trace, leg),
        }
    }

    pub(super) fn turn_back(&mut self, now: Instant, trace: Trace, leg: Leg) {
        let (origin, bytes) = (trace.origin, Trace { leg, ..trace }.to_bytes());
        if self.config.is_own(origin) {
            self.finished_traces
                .drain(..self.finished_traces.len().saturating_sub(MAX_FINISHED - 1));
            self.finished_traces.push_back(bytes);
        } else if self.pool.has_room() {
            let packet = self.wrap(now, &bytes);
            self.queue_own(packet);
        }
    }
}

/// The outward trace in a packet, with the hops that have brought it here.
pub(super) fn outward_so_far(packet: &Packet) -> Option<Trace> {
    Leg::of(&packet.ip).filter(|&leg| leg == Leg::Outward)?;
    let mut trace = Trace::parse(&packet.ip).ok()?;
    trace.hops.truncate(packet.hops_travelled().into());
    Some(trace)
}
