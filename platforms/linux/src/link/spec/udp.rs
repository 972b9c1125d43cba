//! The addresses and options of a `udp` or `tun` link.

use std::iter;
use std::net::Ipv6Addr;
use std::time::Duration;

use hopwise_stack::MIN_LINK_MTU;

use super::option::{Item, set_once};
use super::{Endpoint, LinkSpecError};
use crate::link::MAX_MTU;

/// Many NATs forget a silent mapping after 30 s.
const DEFAULT_KEEPALIVE_SECONDS: u64 = 25;
/// The peer forgets a neighbour that is silent for five minutes.
const MAX_KEEPALIVE_SECONDS: u64 = 240;

const CHOICES: &str =
    "give a peer as ADDRESS:PORT, or mtu=BYTES, keepalive[=SECONDS], range=METRES or cost=N";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::link) struct UdpOptions {
    pub(in crate::link) listen: Endpoint,
    pub(in crate::link) peers: Vec<Endpoint>,
    /// The most bytes to put in a datagram, however wide the paths are.
    pub(in crate::link) mtu: Option<usize>,
    pub(in crate::link) keepalive: Option<Duration>,
}

impl UdpOptions {
    pub(super) fn listening_on(address: &str) -> Result<Self, LinkSpecError> {
        if address.is_empty() {
            return Err(LinkSpecError::NeedsListen);
        }
        Ok(Self { listen: address.parse()?, peers: Vec::new(), mtu: None, keepalive: None })
    }

    pub(super) fn add_peer(&mut self, mut peer: Endpoint) -> Result<(), LinkSpecError> {
        if peer.socket.ip().is_unspecified() || peer.socket.port() == 0 {
            return refuse(&peer, "a peer needs its own address, and a port other than 0");
        }
        if self.peers.iter().any(|earlier| earlier.socket == peer.socket) {
            return refuse(&peer, "it is given twice");
        }
        if peer.is_link_local() && peer.zone.is_none() {
            peer.zone = self.listen.zone.clone();
        }
        self.peers.push(peer);
        Ok(())
    }

    pub(super) fn add(&mut self, option: Item<'_>) -> Result<(), String> {
        match option.key().as_str() {
            "mtu" => set_once(&mut self.mtu, option.number(MIN_LINK_MTU..=MAX_MTU)?),
            "keepalive" => {
                let seconds = match option.has_value() {
                    true => option.number(1..=MAX_KEEPALIVE_SECONDS)?,
                    false => DEFAULT_KEEPALIVE_SECONDS,
                };
                set_once(&mut self.keepalive, Duration::from_secs(seconds))
            }
            _ => Err(CHOICES.into()),
        }
    }

    pub(super) fn check_for_kernel(&self) -> Result<(), LinkSpecError> {
        if let Some(vague) = self.endpoints().find(|one| one.is_link_local() && one.zone.is_none())
        {
            return refuse(vague, "name its interface, as in [fe80::1%eth0]:4000");
        }
        let zone = &self.listen.zone;
        let is_elsewhere =
            |peer: &&Endpoint| zone.is_some() && peer.zone.is_some() && peer.zone != *zone;
        if let Some(peer) = self.peers.iter().find(is_elsewhere) {
            return refuse(peer, "the link listens on another interface; listen on [::]");
        }
        match self.peer_of_other_family() {
            Some(peer) if self.listen.socket.ip() != Ipv6Addr::UNSPECIFIED => {
                refuse(peer, "the link listens on the other IP version; listen on [::] for both")
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_for_tun(&self) -> Result<(), LinkSpecError> {
        let (ip, port) = (self.listen.socket.ip(), self.listen.socket.port());
        if ip.is_unspecified() || ip.is_loopback() || port == 0 {
            return refuse(&self.listen, "a tun link needs an address and a port of its own");
        }
        if let Some(zoned) = self.endpoints().find(|one| one.zone.is_some()) {
            return refuse(zoned, "a tun link has only its own device; name no interface");
        }
        match self.peer_of_other_family() {
            Some(peer) => refuse(peer, "the link listens on the other IP version"),
            None => Ok(()),
        }
    }

    fn endpoints(&self) -> impl Iterator<Item = &Endpoint> {
        iter::once(&self.listen).chain(&self.peers)
    }

    fn peer_of_other_family(&self) -> Option<&Endpoint> {
        self.peers.iter().find(|peer| peer.socket.is_ipv4() != self.listen.socket.is_ipv4())
    }
}

fn refuse(endpoint: &Endpoint, cause: &str) -> Result<(), LinkSpecError> {
    Err(LinkSpecError::address(endpoint, cause))
}
