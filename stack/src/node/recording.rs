//! What captures need of a node: its calls, how it was built, and where it has a packet.

#![allow(missing_docs, reason = "hidden, like the rest of `tape`")]

use alloc::vec::Vec;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::Node;
use crate::packet::{Mark, Packet};
use crate::queue::Blocked;
use crate::seal::KeyPrint;
use crate::tape::{Call, Tape};
use crate::wire::Seal;
use crate::{
    Batch, BootId, BootNonce, Config, ConfigError, Instant, IpNet, Key, LinkConfig, LinkId,
    NeighbourId, PacketId,
};

/// All that a node was told, as against what it has learnt. Captures hold it under these names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    pub config: Config,
    pub boot: BootId,
    /// Only a sealed node has one.
    pub nonce: Option<BootNonce>,
    pub seed: u64,
    pub keys: Vec<KeyPrint>,
    pub links: Vec<(LinkId, LinkConfig)>,
    pub announced: Vec<IpNet>,
}

impl Origin {
    /// A node that has been told the same, and has learnt nothing.
    pub fn build(&self, now: Instant, keys: &[Key]) -> Result<Node, ConfigError> {
        let mut node = match self.nonce {
            Some(nonce) => Node::sealed(self.config.clone(), nonce, self.seed, keys)?,
            None => Node::new(self.config.clone(), self.boot, self.seed)?,
        };
        self.links.iter().try_for_each(|&(id, link)| node.handle_link_up(now, id, link))?;
        node.set_announced(now, &self.announced)?;
        Ok(node)
    }
}

/// A packet that a node holds.
#[derive(Clone, Copy, Debug)]
pub struct Whereabouts<'a> {
    pub mark: Mark,
    pub id: PacketId,
    pub ip: &'a [u8],
    /// The node that it leaves the mesh at, if it has been given one.
    pub exit: Option<IpAddr>,
    pub place: Place,
}

/// Where in a node a packet is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    AwaitingFragments,
    AwaitingEarlierFrame,
    AwaitingExit,
    AwaitingRoute,
    /// Its next hop's window, or its link, is full.
    AwaitingRoom,
    AwaitingTurn,
    Bound {
        hop: NeighbourId,
    },
    InFlight {
        hop: NeighbourId,
        retries: u8,
    },
    AwaitingHost,
}

#[doc(hidden)]
impl Node {
    /// From now on, every call is added to a [tape](Self::tape), which the platform must empty.
    pub fn record(&mut self, now: Instant) {
        self.recording.start(now);
    }

    pub fn tape(&mut self) -> Option<&mut Tape> {
        self.recording.tape()
    }

    pub fn origin(&self) -> Origin {
        let seal = if self.is_sealed() { Seal::OVERHEAD } else { 0 };
        let as_given = |link: LinkConfig| LinkConfig { mtu: link.mtu + seal, ..link };
        Origin {
            config: self.config.clone(),
            boot: self.boot,
            nonce: self.sealer.as_ref().map(|sealer| sealer.nonce),
            seed: super::stir(self.random.state(), self.boot),
            keys: self.sealer.iter().flat_map(|sealer| sealer.keys.prints()).collect(),
            links: self.links.iter().map(|link| (link.id, as_given(link.config))).collect(),
            announced: self.announced().to_vec(),
        }
    }

    /// Gives `mark` to the packets that the next calls bring.
    pub fn mark_packets(&mut self, mark: Mark) {
        self.pool.mark = mark;
    }

    /// Every packet that the node holds.
    pub fn whereabouts(&self) -> impl Iterator<Item = Whereabouts<'_>> {
        let with_neighbours = self.neighbours.busy().flat_map(|neighbour| {
            let in_flight = neighbour.outbox.packets_with_retries();
            let hop = neighbour.id;
            (neighbour.reassembly.packet().map(at(Place::AwaitingFragments)).into_iter())
                .chain(neighbour.inbox.packets().map(at(Place::AwaitingEarlierFrame)))
                .chain(
                    in_flight
                        .map(move |(packet, retries)| at(Place::InFlight { hop, retries })(packet)),
                )
        });
        let queued = self.queue.packets_with_obstacles().map(|(packet, blocked)| {
            at(match blocked {
                Some(Blocked::NoRoute { .. }) => Place::AwaitingRoute,
                Some(Blocked::NoRoom) => Place::AwaitingRoom,
                None => Place::AwaitingTurn,
            })(packet)
        });
        let bound = self.bound.iter();
        (self.exitless.iter().map(at(Place::AwaitingExit)))
            .chain(queued)
            .chain(bound.filter_map(|each| Some(at(Place::Bound { hop: each.bound_to? })(each))))
            .chain(with_neighbours)
            .chain(self.for_host.iter().map(at(Place::AwaitingHost)))
    }

    pub(super) fn record_batch(&mut self, now: Instant, batch: &Batch) {
        let poll = Call::PollTransmit { room: batch.room(), sent: batch.iter().len() };
        self.recording.add(now, poll, &[]);
        for frame in batch.iter() {
            self.recording.add(now, Call::Sent { link: frame.link, to: frame.to }, frame.payload);
        }
    }
}

fn at(place: Place) -> impl Fn(&Packet) -> Whereabouts<'_> {
    move |Packet { mark, id, ip, exit, .. }| Whereabouts {
        mark: *mark,
        id: *id,
        ip,
        exit: *exit,
        place,
    }
}
