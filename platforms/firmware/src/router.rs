//! Moves IP packets between the mesh and the LAN.

use alloc::boxed::Box;
use core::net::IpAddr;
use core::time::Duration;

use hopwise_stack::{Batch, ETHERTYPE, Instant, IpNet, LinkAddress, LinkId, Node};
use smoltcp::wire::{ETHERNET_HEADER_LEN, EthernetAddress, EthernetFrame};

use crate::Board;
use crate::drops::Drops;
use crate::icmp::{self, Problem};
use crate::ip::{self, Header};
use crate::lan::{Lan, Wire};
use crate::limits::heap_reserve;

/// ICMP errors may come in a burst, as traceroute needs, and then at this interval.
const ERROR_INTERVAL: Duration = Duration::from_millis(100);
const ERROR_BURST: Duration = Duration::from_secs(1);

pub(crate) struct Router<B> {
    pub(crate) board: B,
    pub(crate) node: Box<Node>,
    /// On the last port.
    pub(crate) lan: Option<Lan>,
    pub(crate) drops: Drops,
    pub(crate) now: Instant,
    pub(crate) turns: u64,
    batch: Batch,
    /// When the ICMP errors so far would have ended, had they been evenly spaced.
    errors_end: Instant,
}

impl<B: Board> Router<B> {
    pub(crate) fn new(board: B, node: Box<Node>, lan: Option<Lan>) -> Self {
        let (now, drops, batch) = (board.now(), Drops::default(), Batch::new(1));
        Self { board, node, lan, drops, now, turns: 0, batch, errors_end: now }
    }

    /// Takes a frame from a port, and returns its packet if that came from the LAN.
    pub(crate) fn receive<'a>(&mut self, port: u8, bytes: &'a mut [u8]) -> Option<&'a mut [u8]> {
        if !self.make_room(heap_reserve(bytes.len(), self.node.packets_held())) {
            self.drops.low_memory += 1;
            return None;
        }
        let Ok(frame) = EthernetFrame::new_checked(&*bytes) else {
            self.drops.malformed += 1;
            return None;
        };
        let is_last = usize::from(port) + 1 == self.board.ports().len();
        if let Some((lan, mut wire)) = self.lan_and_wire().filter(|_| is_last) {
            return lan.receive(&mut wire, &frame).then(|| &mut bytes[ETHERNET_HEADER_LEN..]);
        }
        if frame.ethertype() == ETHERTYPE.into() {
            let (from, to) = (link_address(frame.src_addr()), link_address(frame.dst_addr()));
            self.node.handle_frame(self.now, LinkId::new(port), from, to, frame.payload());
        }
        None
    }

    /// Passes a packet on, or returns it if it is for the gateway itself.
    pub(crate) fn route<'a>(&mut self, packet: &'a mut [u8]) -> Option<&'a [u8]> {
        let Some(header) = Header::parse(packet) else {
            self.drops.malformed += 1;
            return None;
        };
        let packet = &mut packet[..header.length];
        if self.is_own(header.destination) {
            return Some(packet);
        }
        if !ip::is_routable(header.source) || !ip::is_routable(header.destination) {
            self.drops.not_routable += 1;
        } else if header.hop_limit <= 1 {
            self.drops.ttl_expired += 1;
            self.tell_source(Problem::TimeExceeded, packet);
        } else {
            header.count_hop(packet);
            self.send(packet);
        }
        None
    }

    /// Sends a packet towards its destination, as it is.
    pub(crate) fn send(&mut self, packet: &[u8]) {
        let Some(Header { destination, .. }) = Header::parse(packet) else { return };
        // An answer to a packet that claimed to come from here would go round for ever.
        if self.is_own(destination) {
            self.drops.not_routable += 1;
            return;
        }
        let now = self.now;
        match self.lan_and_wire().filter(|(lan, _)| lan.contains(destination)) {
            Some((lan, wire)) if lan.is_broadcast(destination) => wire.drops.not_routable += 1,
            Some((lan, mut wire)) => lan.send(&mut wire, destination, packet),
            None => self.node.handle_host_packet(now, packet),
        }
    }

    /// Gives up on the LAN hosts that have not answered.
    pub(crate) fn time_out_lan(&mut self) {
        let now = self.now;
        while let Some(packet) = self.lan.as_mut().and_then(|lan| lan.pop_undeliverable(now)) {
            self.drops.unresolved += 1;
            self.tell_source(Problem::Unreachable, &packet);
        }
    }

    fn tell_source(&mut self, problem: Problem, packet: &[u8]) {
        if self.errors_end < self.now + ERROR_BURST
            && let Some(header) = Header::parse(packet)
            && let Some(own) = self.address_towards(header.source)
            && let Some(error) = icmp::error(problem, own, packet)
        {
            self.errors_end = self.errors_end.max(self.now) + ERROR_INTERVAL;
            self.send(&error);
        }
    }

    /// The gateway's address on the same side as `other`, or failing that, of the same family.
    fn address_towards(&self, other: IpAddr) -> Option<IpAddr> {
        let lan = self.lan.as_ref().map_or(&[][..], Lan::addresses);
        let near = lan.iter().filter(|own| own.contains(&other));
        let mut own = near.chain(&self.node.config().addresses).chain(lan).map(IpNet::addr);
        own.find(|own| own.is_ipv4() == other.is_ipv4())
    }

    /// Gives the ports all that is ready to leave.
    #[inline(never)]
    pub(crate) fn transmit(&mut self) {
        if let Some((lan, mut wire)) = self.lan_and_wire() {
            lan.transmit(&mut wire);
        }
        loop {
            self.node.poll_transmit(self.now, &mut self.batch);
            for frame in self.batch.iter() {
                let to = frame.to.mac().map_or(EthernetAddress::BROADCAST, EthernetAddress);
                let port = &mut self.board.ports()[frame.link.index()];
                if !port.send(self.now, to, frame.ethertype.into(), frame.payload) {
                    self.drops.port_full += 1;
                }
            }
            if !self.batch.is_full() {
                return;
            }
        }
    }

    /// Whether so much heap is free. The limits bound each table and queue, but a small
    /// heap cannot hold them all full at once. Queues empty by their timers, so a shortage ends.
    fn make_room(&mut self, reserve: usize) -> bool {
        let has_room = |board: &B| board.free_heap().is_none_or(|free| free >= reserve);
        has_room(&self.board) || {
            self.node.free_spare_memory();
            has_room(&self.board)
        }
    }

    fn is_own(&self, address: IpAddr) -> bool {
        self.node.config().addresses.iter().any(|own| own.addr() == address)
            || self.lan.as_ref().is_some_and(|lan| lan.is_own(address))
    }

    fn lan_and_wire(&mut self) -> Option<(&mut Lan, Wire<'_, B::Device>)> {
        let port = self.board.ports().last_mut()?;
        Some((self.lan.as_mut()?, Wire { port, drops: &mut self.drops, now: self.now }))
    }
}

fn link_address(mac: EthernetAddress) -> LinkAddress {
    if mac.is_unicast() { LinkAddress::Mac(mac.0) } else { LinkAddress::Broadcast }
}
