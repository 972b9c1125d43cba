//! Makes up the offer of a route that the real node turns out to have.

use std::net::{IpAddr, Ipv4Addr};

use hopwise_stack::wire::dir::{Cost, RequestId, Step};
use hopwise_stack::wire::sequenced::{Computation, Label, Wanted};
use hopwise_stack::wire::{Body, Frame, Messages, dir, dsr, plain, sequenced};
use hopwise_stack::{Instant, LinkAddress, LinkId, Node, Protocol};

use super::subject::LINK;
use crate::family::Family;
use crate::survey::Who;

const HOP_COST: u16 = 16;
/// What DOS and AODV give a route that is in use.
#[cfg(any(feature = "aodv", feature = "dos"))]
const LIFETIME_MS: u16 = 10_000;
/// No node has this address, so a request about it changes no route.
const NOBODY: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

pub(super) struct Offer {
    pub(super) link: LinkId,
    pub(super) from: LinkAddress,
    pub(super) neighbour: Who,
    pub(super) name: IpAddr,
    pub(super) destination: IpAddr,
    /// From the neighbour.
    pub(super) hops: u8,
    /// The source route, from the node or one before it, of the packet that is about to use it.
    pub(super) source_route: Option<Vec<IpAddr>>,
}

impl Offer {
    /// Whether the stack has all that it would learn. In DOS and AODV an offer renews a route too.
    pub(super) fn is_needless(&self, node: &Node, now: Instant) -> bool {
        let protocol = node.config().protocol;
        // A made-up offer has no forecast, and would wipe out a real one's.
        let keeps_forecast = protocol.needs_positions() && self.link == LINK;
        if matches!(Family::of(protocol), Some(Family::Dos | Family::Aodv)) && !keeps_forecast {
            return false;
        }
        // To follow another's source route, it need only know who is next.
        if self.source_route.as_ref().is_some_and(|route| route.first() != Some(&name_of(node))) {
            return node.neighbours(now).iter().any(|it| it.node_address == Some(self.name));
        }
        let successors = node.route(now, self.destination).into_iter().flat_map(|it| it.successors);
        successors.map(|it| it.neighbour).any(|it| (it.link, it.address) == (self.link, self.from))
    }

    /// A request for the stack to pass on, where a reply counts only if it echoes a fresh token.
    /// No two of them may have the same `number`.
    pub(super) fn prompt(&self, protocol: Protocol, number: u32) -> Option<Vec<u8>> {
        let Who::Boot(node) = self.neighbour else { return None };
        let (origin, destination, hop_limit) = (NOBODY, NOBODY, 2);
        let message = match Family::of(protocol)? {
            Family::Sequenced => {
                let source_label = Label { node, id: number.into() };
                let computation =
                    Computation { origin, destination, source_label, trail: vec![source_label] };
                let wanted = Wanted::DestinationOnly;
                sequenced::Request { hop_limit, computation, wanted }.to_message()
            }
            Family::Dir => {
                let (id, ahead) = (RequestId { origin, number }, Vec::new());
                let path = vec![first_step(Label { node, id: 0 })];
                dir::Request { id, destination, hop_limit, path, ahead }.to_message()
            }
            Family::Dos | Family::Aodv | Family::Dsr => return None,
        };
        self.broadcast(protocol, &message)
    }

    /// The neighbour's reply, which echoes the `token` of the stack's latest request.
    pub(super) fn reply(&self, node: &Node, number: u32, token: u64) -> Option<Vec<u8>> {
        let Self { destination, hops, .. } = *self;
        let (protocol, origin) = (node.config().protocol, name_of(node));
        let (id, cost) = (RequestId { origin, number }, Cost(HOP_COST * u16::from(hops)));
        let own = Label { node: node.boot_id(), id: token };
        let message = match Family::of(protocol)? {
            Family::Dos => dos_reply(destination, hops, cost)?,
            Family::Aodv => aodv_reply(destination, hops)?,
            Family::Sequenced => {
                let computation =
                    Computation { origin, destination, source_label: own, trail: vec![own] };
                let offer = sequenced::Offer::None;
                sequenced::Reply { is_from_destination: true, hops, cost, computation, offer }
                    .to_message()
            }
            Family::Dir => {
                let Who::Boot(holder) = self.neighbour else { return None };
                let (feasible, path) = (Cost(0), vec![first_step(own)]);
                dir::Reply { id, destination, holder, hops, distance: cost, feasible, path }
                    .to_message()
            }
            Family::Dsr => {
                let colour = (protocol == Protocol::Edsr).then_some(dsr::Colour::Black);
                let route = self.route_from(origin);
                dsr::Reply { id, destination, colour, dirty_ms: 0, route }.to_message()
            }
        };
        self.broadcast(protocol, &message)
    }

    fn route_from(&self, own: IpAddr) -> Vec<IpAddr> {
        let mut route = self.source_route.clone().unwrap_or(vec![own, self.name, self.destination]);
        route.drain(..route.iter().take_while(|&&name| name != own).count());
        route.dedup();
        route
    }

    fn broadcast(&self, protocol: Protocol, message: &[u8]) -> Option<Vec<u8>> {
        let body = Body::Control { name: self.name, messages: Messages::parse(message).ok()? };
        let mut bytes = Vec::new();
        match self.neighbour {
            Who::Boot(sender) => {
                Frame { protocol: protocol.number(), sender, unicast: None, body }.emit(&mut bytes);
            }
            Who::Station(_) if self.name.is_ipv4() => plain::emit(&body, None, &mut bytes),
            Who::Station(_) => return None,
        }
        Some(bytes)
    }
}

fn name_of(node: &Node) -> IpAddr {
    node.config().addresses[0].addr()
}

fn first_step(Label { node, id: stamp }: Label) -> Step {
    Step { node, link_cost: Cost(0), max_feasible: Cost(u16::MAX), stamp }
}

/// Any real offer is fresher.
#[cfg(feature = "dos")]
fn dos_reply(destination: IpAddr, hops: u8, cost: Cost) -> Option<Vec<u8>> {
    use hopwise_stack::wire::dos::{Label, Reply};
    let (label, lifetime_ms) = (Label(Label::DESTINATION.0 + u128::from(hops)), LIFETIME_MS);
    Some(Reply { destination, label, hops, cost, lifetime_ms, holder: None }.to_message())
}

#[cfg(not(feature = "dos"))]
fn dos_reply(_: IpAddr, _: u8, _: Cost) -> Option<Vec<u8>> {
    None
}

#[cfg(feature = "aodv")]
fn aodv_reply(destination: IpAddr, hops: u8) -> Option<Vec<u8>> {
    let reply = hopwise_stack::wire::aodv::Reply {
        wants_ack: false,
        hops,
        destination,
        sequence: Default::default(),
        origin: destination,
        lifetime_ms: LIFETIME_MS.into(),
    };
    Some(reply.to_message(1))
}

#[cfg(not(feature = "aodv"))]
fn aodv_reply(_: IpAddr, _: u8) -> Option<Vec<u8>> {
    None
}
