//! From the queues to frames. This is the only place where a packet gets its next hop.

use super::Node;
use crate::batch::Envelope;
use crate::link::{Link, Piece};
use crate::neighbour::Cargo;
use crate::queue::Blocked;
use crate::wire::{AckRequest, Body, Frame, Messages, Stamp, Unicast};
use crate::{Batch, Counters, DropReason, Feedback, Instant, LinkAddress, NeighbourId};

impl Node {
    /// Refills `batch` with frames to send now, control ahead of data. Call again while it comes
    /// back full. A link that cannot take one of them may just drop it.
    pub fn poll_transmit(&mut self, now: Instant, batch: &mut Batch) {
        batch.clear();
        self.send_control(now, batch);
        self.send_data(now, batch);
        // Choosing next hops has shown which routes are missing, and may have made more control.
        self.run_searches(now);
        self.send_control(now, batch);
        self.send_acks(now, batch);
        self.neighbours.end_poll();
    }

    /// Sends broadcasts, and for each neighbour its repeats, its messages and its probe.
    fn send_control(&mut self, now: Instant, batch: &mut Batch) {
        self.send_broadcasts(now, batch);
        for place in 0.. {
            let Some(id) = self.neighbours.busy_at(place) else { break };
            self.flush(now, id, batch);
        }
    }

    fn send_broadcasts(&mut self, now: Instant, batch: &mut Batch) {
        for link in self.links.iter_mut() {
            while !batch.is_full()
                && let Some(messages) = link.take_broadcast(now)
            {
                let frame = Frame {
                    protocol: self.policy.protocol_number,
                    sender: self.boot,
                    unicast: None,
                    body: Body::Control { name: self.config.name(), messages: Messages(&messages) },
                };
                let id = link.track(now, None);
                batch.push(Envelope { link: link.id, to: LinkAddress::Broadcast, id }, &frame);
                count(&mut self.journal.counters, &frame, false);
            }
        }
    }

    fn send_data(&mut self, now: Instant, batch: &mut Batch) {
        while !batch.is_full() && !self.links.are_all_full() {
            let (protocol, mut cx, queue) = self.routing_and_queue(now);
            let Some(packet) = queue.next() else { break };
            let next_hop = protocol.next_hop(&mut cx, packet);
            let (destination, origin) = (packet.destination(), packet.id.origin);

            match next_hop {
                Some(id) => self.send_packet(now, id, batch),
                None if origin == self.boot || self.policy.relays_repair => {
                    self.searches.want(now, destination, self.urgency(now, destination));
                    self.queue.set_aside(Blocked::NoRoute);
                }
                None => {
                    let Some(packet) = self.queue.serve() else { break };
                    self.drop_packet(now, packet, DropReason::NoRoute);
                }
            }
        }
        self.queue.end_poll();
    }

    /// Gives the packet whose turn it is to a neighbour, if that has room.
    fn send_packet(&mut self, now: Instant, id: NeighbourId, batch: &mut Batch) {
        if self.links.get(id.link).is_some_and(Link::has_room)
            && let Some(neighbour) = self.neighbours.engage(id)
            && neighbour.has_room_for_data()
            && let Some(packet) = self.queue.serve()
        {
            neighbour.outbox.push(Cargo::Data(packet));
            self.flush(now, id, batch);
        } else {
            self.queue.set_aside(Blocked::NoRoom);
        }
    }

    /// Turns what is due for one neighbour into frames, for as long as there is room.
    fn flush(&mut self, now: Instant, id: NeighbourId, batch: &mut Batch) {
        let (Some(link), Some(neighbour)) =
            (self.links.get_mut(id.link), self.neighbours.engage(id))
        else {
            return;
        };
        while !batch.is_full() && link.has_room() {
            neighbour.load_control(now);
            let Some(due) = neighbour.outbox.next_due() else { break };
            let wants_ack = link.config.feedback == Feedback::Stack;
            let mut frame = Frame {
                protocol: self.policy.protocol_number,
                sender: self.boot,
                unicast: Some(Unicast {
                    receiver: id.boot,
                    sequence: Some(due.sequence),
                    ack_request: wants_ack.then(|| AckRequest {
                        oldest: neighbour.outbox.oldest(),
                        sent: Stamp::of(now),
                    }),
                    ack: neighbour.inbox.take_ack(),
                }),
                body: Body::Empty,
            };
            let mut rest = None;
            frame.body = match &due.flight.cargo {
                Cargo::Control(messages) => {
                    Body::Control { name: self.config.name(), messages: Messages(messages) }
                }
                Cargo::Data(packet) => {
                    let piece =
                        packet.as_data().piece(due.offset, link.config.mtu - frame.wire_len());
                    rest = Some(piece.end()).filter(|&end| end < piece.total());
                    Body::Data(piece)
                }
            };

            let piece = Piece { neighbour: id, sequence: due.sequence, is_last: rest.is_none() };
            let frame_id = link.track(now, Some(piece));
            batch.push(Envelope { link: id.link, to: id.address, id: frame_id }, &frame);
            count(&mut self.journal.counters, &frame, due.flight.retries > 0);
            neighbour.outbox.sent(now, rest);
        }
    }

    /// Sends the acknowledgements that found no other frame to ride on.
    fn send_acks(&mut self, now: Instant, batch: &mut Batch) {
        for place in 0.. {
            let Some(id) = self.neighbours.busy_at(place).filter(|_| !batch.is_full()) else {
                break;
            };
            let neighbour = self.neighbours.engage(id).filter(|each| each.inbox.is_ack_due(now));
            let Some(ack) = neighbour.and_then(|neighbour| neighbour.inbox.take_ack()) else {
                continue;
            };
            let frame = Frame {
                protocol: self.policy.protocol_number,
                sender: self.boot,
                unicast: Some(Unicast {
                    receiver: id.boot,
                    sequence: None,
                    ack_request: None,
                    ack: Some(ack),
                }),
                body: Body::Empty,
            };
            batch.push(Envelope { link: id.link, to: id.address, id: None }, &frame);
            count(&mut self.journal.counters, &frame, false);
        }
    }
}

fn count(counters: &mut Counters, frame: &Frame<'_>, is_repeat: bool) {
    counters.frames_sent += 1;
    if is_repeat {
        counters.retransmissions += 1;
    } else if let Body::Control { messages, .. } = frame.body {
        counters.control_frames_sent += 1;
        for message in messages.iter() {
            if let Some(kind) = message.kind {
                counters.count_message(kind, message.wire_len());
            }
        }
    }
}
