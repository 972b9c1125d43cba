//! The port on which ordinary hosts live.
//!
//! smoltcp's `Interface` resolves link addresses only for packets of its own, so a router needs this.

mod arp;
mod discovery;
mod hosts;

use alloc::vec::Vec;
use core::net::{IpAddr, Ipv6Addr};

use hopwise_stack::{Instant, IpNet};
use smoltcp::phy::Device;
use smoltcp::wire::{EthernetAddress, EthernetFrame, EthernetProtocol};

use crate::Port;
use crate::drops::Drops;
use crate::ip::Header;
use crate::status::Table;
use hosts::Hosts;

pub(crate) struct Lan {
    /// The gateway's own, each with the LAN's prefix length.
    addresses: Vec<IpNet>,
    link_local: Ipv6Addr,
    hosts: Hosts,
    advertise_at: Option<Instant>,
    last_advertised: Option<Instant>,
}

/// The LAN's port at one moment.
pub(crate) struct Wire<'a, D> {
    pub(crate) port: &'a mut Port<D>,
    pub(crate) drops: &'a mut Drops,
    pub(crate) now: Instant,
}

impl<D: Device> Wire<'_, D> {
    fn send(&mut self, to: EthernetAddress, protocol: EthernetProtocol, payload: &[u8]) {
        if !self.port.send(self.now, to, protocol, payload) {
            self.drops.port_full += 1;
        }
    }

    fn send_ip(&mut self, to: EthernetAddress, host: IpAddr, packet: &[u8]) {
        let protocol = if host.is_ipv4() { EthernetProtocol::Ipv4 } else { EthernetProtocol::Ipv6 };
        self.send(to, protocol, packet);
    }
}

impl Lan {
    pub(crate) fn new(now: Instant, addresses: Vec<IpNet>, mac: EthernetAddress) -> Self {
        Self {
            advertise_at: addresses.iter().any(|own| own.addr().is_ipv6()).then_some(now),
            last_advertised: None,
            addresses,
            link_local: discovery::link_local(mac),
            hosts: Hosts::default(),
        }
    }

    pub(crate) fn addresses(&self) -> &[IpNet] {
        &self.addresses
    }

    pub(crate) fn is_own(&self, address: IpAddr) -> bool {
        address == self.link_local || self.addresses.iter().any(|own| own.addr() == address)
    }

    pub(crate) fn contains(&self, address: IpAddr) -> bool {
        matches!(address, IpAddr::V6(address) if address.is_unicast_link_local())
            || self.addresses.iter().any(|own| own.contains(&address))
    }

    /// Whether an address stands for all of the LAN, or for none of it.
    pub(crate) fn is_broadcast(&self, address: IpAddr) -> bool {
        self.addresses.iter().any(|&own| is_edge(own, address))
    }

    /// Deals with ARP and neighbour discovery, and returns whether the frame has a packet to route.
    pub(crate) fn receive(
        &mut self,
        wire: &mut Wire<'_, impl Device>,
        frame: &EthernetFrame<&[u8]>,
    ) -> bool {
        let (from, is_for_us) = (frame.src_addr(), frame.dst_addr() == wire.port.mac);
        if !from.is_unicast() || (frame.dst_addr().is_unicast() && !is_for_us) {
            return false;
        }
        match frame.ethertype() {
            EthernetProtocol::Arp => {
                self.receive_arp(wire, frame.payload());
                false
            }
            EthernetProtocol::Ipv6 if self.receive_discovery(wire, from, frame.payload()) => false,
            EthernetProtocol::Ipv4 | EthernetProtocol::Ipv6 if is_for_us => {
                // A host has no key, and must not pass for a node that has.
                let header = Header::parse(frame.payload());
                let is_foreign = header.is_some_and(|header| !self.contains(header.source));
                wire.drops.foreign_source += u64::from(is_foreign);
                !is_foreign
            }
            _ => false,
        }
    }

    /// Sends a packet to a host, or holds it until [`Lan::transmit`] has found the host.
    pub(crate) fn send(&mut self, wire: &mut Wire<'_, impl Device>, host: IpAddr, packet: &[u8]) {
        match self.hosts.look_up(wire.now, host) {
            Some(mac) => wire.send_ip(mac, host, packet),
            None => self.hosts.hold(host, packet, wire.drops),
        }
    }

    /// Sends the questions and advertisements that are due.
    pub(crate) fn transmit(&mut self, wire: &mut Wire<'_, impl Device>) {
        while let Some(host) = self.hosts.next_question(wire.now) {
            match host {
                IpAddr::V4(host) => self.ask_by_arp(wire, host),
                IpAddr::V6(host) => self.solicit(wire, host),
            }
        }
        if self.advertise_at.is_some_and(|at| at <= wire.now) {
            self.advertise_router(wire);
        }
    }

    /// A packet whose host is no longer being sought.
    pub(crate) fn pop_undeliverable(&mut self, now: Instant) -> Option<Vec<u8>> {
        self.hosts.pop_undeliverable(now)
    }

    pub(crate) fn report(&self) -> Table {
        self.hosts.report()
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.hosts.poll_at().into_iter().chain(self.advertise_at).min()
    }

    fn learn(&mut self, wire: &mut Wire<'_, impl Device>, host: IpAddr, mac: EthernetAddress) {
        if mac.is_unicast() && self.contains(host) && !self.is_own(host) {
            self.hosts.learn(wire.now, host, mac, |packet| wire.send_ip(mac, host, packet));
        }
    }
}

/// Whether an address is the first or last of an IPv4 range that reserves those.
pub(crate) fn is_edge(range: IpNet, address: IpAddr) -> bool {
    address.is_ipv4()
        && range.prefix_len() < 31
        && [range.network(), range.broadcast()].contains(&address)
}
