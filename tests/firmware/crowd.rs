//! Many real nodes in this process, behind one interface. Each hears only the board, so all that
//! they send each other crosses it.

use std::net::Ipv4Addr;

use hopwise_stack::{
    Batch, BootNonce, Config, ETHERTYPE, Instant, IpNet, Key, LinkAddress, LinkConfig, LinkId,
    MAX_ANNOUNCED, MAX_PACKET_BYTES, MIN_LINK_MTU, Node,
};
use hopwise_tests::Host;
use pnet_datalink::MacAddr;
use pnet_packet::ethernet::EthernetPacket;

use crate::socket::Socket;

/// The bytes 0 to 31.
pub(crate) const KEY: &str = "hopwise-key-1:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh-RJn6K";
const LINK: LinkId = LinkId::new(0);
/// Gaps make the board hold frames and fragments.
const LOSS_PERCENT: u8 = 10;
const FRAMES_PER_TURN: usize = 64;

pub(crate) struct Crowd {
    members: Vec<Node>,
    socket: Socket,
    started: std::time::Instant,
    random: fastrand::Rng,
}

/// Every member has this many addresses, and so is that many destinations.
pub(crate) const ALIASES: u8 = 4;

pub(crate) fn address(member: u8, alias: u8) -> Ipv4Addr {
    Ipv4Addr::new(10, 42, 1 + alias % ALIASES, member + 1)
}

/// An address in a prefix that the member announces.
pub(crate) fn behind(member: u8, prefix: u8) -> Ipv4Addr {
    Ipv4Addr::new(172, 16 + member, prefix % MAX_ANNOUNCED as u8, 1)
}

impl Crowd {
    pub(crate) fn new(host: &Host) -> Self {
        let (socket, started) = (Socket::open(host, &host.links[0]), std::time::Instant::now());
        Self { members: Vec::new(), socket, started, random: fastrand::Rng::with_seed(1) }
    }

    /// Adds members, each with all the prefixes that one may announce. Half send in fragments.
    pub(crate) fn grow_to(&mut self, size: u8) {
        for member in self.members.len() as u8..size {
            let range = |address: Ipv4Addr, bits| IpNet::new(address.into(), bits).unwrap();
            let addresses = (0..ALIASES).map(|alias| range(address(member, alias), 16)).collect();
            let nonce = BootNonce::new(std::array::from_fn(|_| self.random.u8(..)));
            let key = Key::new(std::array::from_fn(|place| place as u8));
            let mut node = Node::sealed(Config::new(addresses), nonce, 0, &[key]).unwrap();

            let mtu = if member.is_multiple_of(2) { 1500 } else { MIN_LINK_MTU };
            let link = LinkConfig::ethernet(LinkAddress::Mac(mac(member)), mtu);
            node.handle_link_up(self.now(), LINK, link).unwrap();
            let prefixes = (0..MAX_ANNOUNCED as u8).map(|n| range(behind(member, n), 24).trunc());
            node.set_announced(self.now(), &prefixes.collect::<Vec<_>>()).unwrap();
            self.members.push(node);
        }
    }

    pub(crate) fn send(&mut self, member: u8, packet: &[u8]) {
        let now = self.now();
        self.members[usize::from(member)].handle_host_packet(now, packet);
    }

    /// Moves frames both ways, and returns how many packets have reached members.
    pub(crate) fn turn(&mut self) -> usize {
        for _ in 0..FRAMES_PER_TURN {
            let Some(frame) = self.socket.receive() else { break };
            self.receive(&EthernetPacket::new(&frame).unwrap());
        }
        let now = self.now();
        let mut arrivals = 0;
        let (mut batch, mut packet) = (Batch::new(4), [0; MAX_PACKET_BYTES]);
        for (node, member) in self.members.iter_mut().zip(0..) {
            node.handle_timeout(now);
            node.poll_transmit(now, &mut batch);
            for frame in batch.iter().filter(|_| self.random.u8(..100) >= LOSS_PERCENT) {
                let (to, kind) = (frame.to.mac().unwrap_or([0xff; 6]), ETHERTYPE.to_be_bytes());
                self.socket.send(&[&to[..], &mac(member), &kind, frame.payload].concat());
            }
            while node.poll_host_packet(&mut packet).is_some() {
                arrivals += 1;
            }
        }
        arrivals
    }

    fn receive(&mut self, frame: &EthernetPacket<'_>) {
        let link_address = |mac: MacAddr| {
            if mac.is_unicast() { LinkAddress::Mac(mac.octets()) } else { LinkAddress::Broadcast }
        };
        let (from, to) = (link_address(frame.get_source()), link_address(frame.get_destination()));
        let now = self.now();
        for (node, member) in self.members.iter_mut().zip(0..) {
            if [LinkAddress::Broadcast, LinkAddress::Mac(mac(member))].contains(&to) {
                node.handle_frame(now, LINK, from, to, pnet_packet::Packet::payload(frame));
            }
        }
    }

    fn now(&self) -> Instant {
        Instant::from_micros(self.started.elapsed().as_micros() as u64)
    }
}

fn mac(member: u8) -> [u8; 6] {
    [2, 0xc0, 0, 0, 0, member]
}
