//! A relay, and neighbours that reach each other only through it.

use std::net::IpAddr;
use std::time::Duration;

use fastrand::Rng;
use hopwise_sim::{NodeId, datagram};
use hopwise_stack::{
    Batch, BootId, Config, Instant, IpNet, LinkAddress, LinkConfig, MAX_PACKET_BYTES, Node,
};

use super::Size;
use super::recording::{BATCH_FRAMES, LINK, Recording, take_turn};

/// How often every node takes a turn.
pub(super) const TURN: Duration = Duration::from_micros(200);
/// A request, its reply, and the packet that waited for them.
const TURNS_TO_FIND_A_ROUTE: usize = 3;
/// Small, so that copying hides little of the cost.
const PAYLOAD_BYTES: usize = 64;

pub(super) struct Star {
    size: Size,
    now: Instant,
    relay: Node,
    /// Destination `n` is an address of neighbour `n % size.neighbours`.
    neighbours: Vec<Node>,
    /// One for each destination, in an order that no table shares.
    flows: Vec<Flow>,
    batch: Batch,
}

#[derive(Clone, Copy)]
struct Flow {
    from: NodeId,
    to: NodeId,
    destination: IpAddr,
}

impl Star {
    /// A star whose relay has found a route to every destination.
    pub(super) fn with_routes(size: Size) -> Self {
        let Size { destinations, neighbours } = size;
        let mut random = Rng::with_seed(1);
        let mut flows: Vec<_> = (0..destinations)
            .map(|number| Flow {
                // Each neighbour sends to as many destinations as it has, behind different others.
                from: NodeId((number + 1 + number / neighbours) % neighbours),
                to: NodeId(number % neighbours),
                destination: NodeId(number).ipv4(),
            })
            .collect();
        random.shuffle(&mut flows);

        let neighbour = |id| node(NodeId(id), (id..destinations).step_by(neighbours.into()));
        let mut star = Self {
            size,
            now: Instant::default(),
            relay: node(NodeId(destinations), [destinations]),
            neighbours: (0..neighbours).map(neighbour).collect(),
            flows,
            batch: Batch::new(BATCH_FRAMES),
        };
        for flow in star.flows.clone() {
            star.send(flow);
            (0..TURNS_TO_FIND_A_ROUTE).for_each(|_| star.turn(Some(flow.to), None));
        }
        star
    }

    /// Records the relay while it forwards so many packets, spread evenly over the destinations.
    pub(super) fn record(&mut self, packets: usize, per_turn: usize) -> Recording {
        // Windows and buffers first grow to suit the load.
        self.carry(packets / 4, per_turn, None);
        let mut recording = Recording::start(&self.relay);
        self.carry(packets, per_turn, Some(&mut recording));

        assert_eq!(recording.count(|counters| counters.packets_forwarded), packets as u64);
        assert_eq!(recording.count(|counters| counters.control_frames_sent), 0);
        assert_eq!(recording.count(|counters| counters.retransmissions), 0);
        assert_eq!(self.relay.counters().drops().find(|&(_, count)| count > 0), None);
        assert_eq!(self.relay.routes(self.now).len(), usize::from(self.size.destinations));
        assert_eq!(self.relay.neighbours(self.now).len(), usize::from(self.size.neighbours));
        recording
    }

    fn carry(&mut self, packets: usize, per_turn: usize, mut recording: Option<&mut Recording>) {
        for number in 0..packets {
            self.send(self.flows[number % self.flows.len()]);
            if (number + 1) % per_turn == 0 || number + 1 == packets {
                self.turn(None, recording.as_deref_mut());
            }
        }
    }

    fn send(&mut self, Flow { from, destination, .. }: Flow) {
        let packet = datagram::build(from.ipv4(), destination, 0, PAYLOAD_BYTES);
        self.neighbours[from.index()].handle_host_packet(self.now, &packet);
    }

    /// Gives each node a turn. Only the `sought` neighbour hears the relay's broadcasts, which
    /// spares the set-up millions of frames that would change nothing.
    fn turn(&mut self, sought: Option<NodeId>, mut recording: Option<&mut Recording>) {
        self.now = self.now + TURN;
        let Self { size, now, relay, neighbours, batch, .. } = self;
        for (id, neighbour) in (0..).map(NodeId).zip(&mut *neighbours) {
            while neighbour.poll_host_packet(&mut [0; MAX_PACKET_BYTES]).is_some() {}
            take_turn(neighbour, *now, batch, |frame| {
                relay.handle_frame(*now, LINK, id.link_address(), frame.to, frame.payload);
                if let Some(recording) = &mut recording {
                    recording.add_frame(*now, id.link_address(), frame);
                }
            });
        }
        let from = NodeId(size.destinations).link_address();
        take_turn(relay, *now, batch, |frame| {
            let to = if frame.to == LinkAddress::Broadcast { sought } else { NodeId::at(frame.to) };
            if let Some(to) = to {
                neighbours[to.index()].handle_frame(*now, LINK, from, frame.to, frame.payload);
            }
        });
        if let Some(recording) = recording {
            recording.add_turn(*now, relay);
        }
    }
}

/// A node on an Ethernet link, with the addresses of these destinations.
fn node(id: NodeId, destinations: impl IntoIterator<Item = u16>) -> Node {
    let address = |number| IpNet::new_assert(NodeId(number).ipv4(), 16);
    let config = Config::new(destinations.into_iter().map(address).collect());
    let mut node = Node::new(config, BootId::new(id.0.into()), 1).expect("the settings are valid");
    let link = LinkConfig::ethernet(id.link_address(), 1500);
    node.handle_link_up(Instant::default(), LINK, link).expect("the link is valid");
    node
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_relay_repeats_its_recorded_work() {
        let recording = Star::with_routes(Size { destinations: 60, neighbours: 12 }).record(600, 4);
        assert!(recording.frames() > 2 * 600);
        assert!(recording.replay() > Duration::ZERO);
    }
}
