//! The one trait behind which every routing protocol sits, and the machinery that they share.

#[cfg(feature = "aodv")]
pub(crate) mod aodv;
mod context;
#[cfg(feature = "dos")]
pub(crate) mod dos;
mod first_offers;
mod policy;
mod request_cache;
mod search;

use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::neighbour::Neighbours;
use crate::packet::Packet;
use crate::wire::{Message, WireError};
use crate::{Config, ConfigError, Instant, NeighbourId, Protocol, RouteReport, TableReport};
pub(crate) use context::Context;
pub(crate) use policy::Policy;
pub(crate) use search::{Attempt, Searches, Urgency};
use search::{NODE_TRAVERSAL_TIME, RECENTLY, ring_wait};

/// A routing protocol. It decides where packets go, and never holds one: queues, neighbours,
/// retries and the pacing of searches belong to the node.
pub(crate) trait Routing {
    /// Takes a control message from a neighbour.
    fn handle_message(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        message: Message<'_>,
    ) -> Result<(), WireError>;

    /// Sees a packet that has reached this node, its destination.
    fn handle_delivery(&mut self, _cx: &mut Context<'_>, _packet: &Packet) {}

    /// The usable neighbour that `packet` should go to now, if there is one. The node may ask again
    /// before it sends. A protocol that carries data of its own writes it to `packet.route` here.
    fn next_hop(&mut self, cx: &mut Context<'_>, packet: &mut Packet) -> Option<NeighbourId>;

    /// Makes one attempt of a search and returns how long to wait for an answer, or gives up.
    fn search(&mut self, cx: &mut Context<'_>, attempt: Attempt) -> Option<Duration>;

    /// Whether another node's packet that has no route should wait for a search, or be dropped.
    fn repairs(&self, config: &Config, destination: IpAddr) -> bool;

    /// Whether there has [`RECENTLY`] been a route to `destination`.
    fn was_reachable(&self, now: Instant, destination: IpAddr) -> bool;

    /// Says that this node did not pass on a packet for `destination`, to one neighbour or to all.
    fn refuse(&mut self, cx: &mut Context<'_>, destination: IpAddr, to: Option<NeighbourId>);

    /// Forgets every route through a neighbour that has died, restarted or left.
    fn handle_neighbour_lost(&mut self, cx: &mut Context<'_>, neighbour: NeighbourId);

    fn handle_timeout(&mut self, cx: &mut Context<'_>);

    fn poll_at(&self) -> Option<Instant>;

    fn route(&self, now: Instant, neighbours: &Neighbours, to: IpAddr) -> Option<RouteReport>;

    /// Every destination for which [`Routing::route`] may have something.
    fn destinations(&self) -> Vec<IpAddr>;

    fn tables(&self) -> Vec<TableReport>;
}

/// Who sent a message, and to whom.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    pub(crate) from: NeighbourId,
    /// The sender's first address.
    pub(crate) name: IpAddr,
    pub(crate) addressing: Addressing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Addressing {
    Unicast,
    Broadcast,
    /// Unicast to another node.
    Overheard,
}

/// Whichever protocol a node runs, as plain data.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) enum AnyProtocol {
    #[cfg(feature = "dos")]
    Dos(dos::Dos),
    #[cfg(feature = "aodv")]
    Aodv(aodv::Aodv),
}

impl AnyProtocol {
    pub(crate) fn new(config: &Config) -> Result<(Self, Policy), ConfigError> {
        let (protocol, policy): (Self, Policy) = match config.protocol {
            #[cfg(feature = "dos")]
            Protocol::Dos => (Self::Dos(dos::Dos::new(config)), dos::policy(config.profile)),
            #[cfg(feature = "aodv")]
            Protocol::Aodv => (Self::Aodv(aodv::Aodv::new(config)), aodv::policy(config.profile)),
            #[allow(unreachable_patterns, reason = "reachable when a feature is left out")]
            missing => return Err(ConfigError::ProtocolNotBuilt(missing)),
        };
        Ok((protocol, policy.with_switches(config)))
    }

    pub(crate) fn get(&self) -> &dyn Routing {
        match *self {
            #[cfg(feature = "dos")]
            Self::Dos(ref dos) => dos,
            #[cfg(feature = "aodv")]
            Self::Aodv(ref aodv) => aodv,
        }
    }

    pub(crate) fn get_mut(&mut self) -> &mut dyn Routing {
        match *self {
            #[cfg(feature = "dos")]
            Self::Dos(ref mut dos) => dos,
            #[cfg(feature = "aodv")]
            Self::Aodv(ref mut aodv) => aodv,
        }
    }
}
