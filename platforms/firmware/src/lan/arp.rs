//! ARP (RFC 826).

use core::net::Ipv4Addr;

use hopwise_stack::IpNet;
use smoltcp::phy::Device;
use smoltcp::wire::{ArpOperation, ArpPacket, ArpRepr, EthernetAddress, EthernetProtocol};

use super::{Lan, Wire};

const PACKET_BYTES: usize = 28;

impl Lan {
    pub(super) fn receive_arp(&mut self, wire: &mut Wire<'_, impl Device>, bytes: &[u8]) {
        let Ok(ArpRepr::EthernetIpv4 {
            operation,
            source_hardware_addr: mac,
            source_protocol_addr: host,
            target_protocol_addr: target,
            ..
        }) = ArpPacket::new_checked(bytes).and_then(|packet| ArpRepr::parse(&packet))
        else {
            wire.drops.malformed += 1;
            return;
        };
        let is_for_us = self.is_own(target.into());
        if is_for_us && operation == ArpOperation::Request && mac.is_unicast() {
            self.send_arp(wire, ArpOperation::Reply, mac, host);
        }
        if is_for_us || self.hosts.is_sought_or_known(host.into()) {
            self.learn(wire, host.into(), mac);
        }
    }

    pub(super) fn ask_by_arp(&self, wire: &mut Wire<'_, impl Device>, host: Ipv4Addr) {
        self.send_arp(wire, ArpOperation::Request, EthernetAddress::BROADCAST, host);
    }

    fn send_arp(
        &self,
        wire: &mut Wire<'_, impl Device>,
        operation: ArpOperation,
        mac: EthernetAddress,
        host: Ipv4Addr,
    ) {
        let Some(IpNet::V4(own)) = self.addresses.iter().find(|own| own.addr().is_ipv4()) else {
            return;
        };
        let mut bytes = [0; PACKET_BYTES];
        ArpRepr::EthernetIpv4 {
            operation,
            source_hardware_addr: wire.port.mac,
            source_protocol_addr: own.addr(),
            target_hardware_addr: mac,
            target_protocol_addr: host,
        }
        .emit(&mut ArpPacket::new_unchecked(&mut bytes));
        wire.send(mac, EthernetProtocol::Arp, &bytes);
    }
}
