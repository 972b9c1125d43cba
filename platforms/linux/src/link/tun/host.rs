//! An IP host with one address and one UDP socket, made of smoltcp.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use hopwise_stack::Instant;
use smoltcp::iface::{Config, Interface, SocketHandle, SocketSet};
use smoltcp::socket::udp::{PacketBuffer, PacketMetadata, Socket};
use smoltcp::wire::{HardwareAddress, IPV6_HEADER_LEN, IpCidr, UDP_HEADER_LEN};

use super::wire::Wire;
use crate::link::MAX_MTU;
use crate::link::device::Device;

pub(super) const MAX_PACKET_BYTES: usize = IPV6_HEADER_LEN + UDP_HEADER_LEN + MAX_MTU;
/// Enough for the smallest frame that the stack can do with, on the smallest MTU that IPv4 allows.
const MAX_FRAGMENTS: usize = 16;
/// smoltcp rejoins one packet at a time, so a lost fragment holds all others up for this long.
const REASSEMBLY_TIMEOUT: Duration = Duration::from_millis(20);

/// It holds no datagram between calls, and so has no timers.
pub(super) struct Host {
    interface: Interface,
    sockets: SocketSet<'static>,
    socket: SocketHandle,
    mtu: usize,
    outgoing: Vec<u8>,
}

impl Host {
    /// The address must be unicast, and its port not 0.
    pub(super) fn new(device: &Device, address: SocketAddr, mtu: usize, now: Instant) -> Self {
        let mut outgoing = Vec::new();
        let mut wire = Wire::new(device, mtu, &mut outgoing);
        let mut interface = Interface::new(Config::new(HardwareAddress::Ip), &mut wire, now.into());
        interface.set_reassembly_timeout(REASSEMBLY_TIMEOUT.into());
        // With no prefix, every peer counts as on the link, and so needs no route.
        interface
            .update_ip_addrs(|addresses| addresses.extend([IpCidr::new(address.ip().into(), 0)]));

        let buffer = || PacketBuffer::new(vec![PacketMetadata::EMPTY], vec![0; MAX_PACKET_BYTES]);
        let mut socket = Socket::new(buffer(), buffer());
        socket.bind(address).expect("a tun link's port is not 0");
        let mut sockets = SocketSet::new(Vec::new());
        Self { socket: sockets.add(socket), interface, sockets, mtu, outgoing }
    }

    pub(super) fn mtu(&self) -> usize {
        self.mtu
    }

    /// Takes a packet, and gives the datagram that it completes, with its sender. Pings are answered.
    pub(super) fn receive(
        &mut self,
        device: &Device,
        now: Instant,
        packet: &[u8],
    ) -> Option<(SocketAddr, &[u8])> {
        let mut wire = Wire::new(device, self.mtu, &mut self.outgoing);
        wire.incoming = Some(packet);
        self.interface.poll_ingress_single(now.into(), &mut wire, &mut self.sockets);
        self.flush(device, now);
        let (payload, meta) = self.sockets.get_mut::<Socket>(self.socket).recv().ok()?;
        Some((SocketAddr::new(meta.endpoint.addr.into(), meta.endpoint.port), payload))
    }

    /// Tells whether the kernel took the datagram.
    pub(super) fn send(
        &mut self,
        device: &Device,
        now: Instant,
        to: SocketAddr,
        payload: &[u8],
    ) -> bool {
        let socket = self.sockets.get_mut::<Socket>(self.socket);
        // smoltcp panics at a mix of IP versions.
        socket.endpoint().addr.is_some_and(|own| IpAddr::from(own).is_ipv4() == to.is_ipv4())
            && socket.send_slice(payload, to).is_ok()
            && self.flush(device, now)
    }

    /// Writes all that waits, and tells whether the kernel took the last of it.
    fn flush(&mut self, device: &Device, now: Instant) -> bool {
        let mut wire = Wire::new(device, self.mtu, &mut self.outgoing);
        for _ in 0..MAX_FRAGMENTS {
            if self.interface.poll_at(now.into(), &self.sockets).is_none() {
                break;
            }
            self.interface.poll_egress(now.into(), &mut wire, &mut self.sockets);
        }
        wire.was_taken
    }
}
