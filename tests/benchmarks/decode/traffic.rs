//! What a gateway's Ethernet might carry: a mesh in UDP, beside ordinary downloads and datagrams.
//!
//! No frame has the mesh's own EtherType. tcpdump prints all the bytes of those in hexadecimal,
//! which would flatter hopwise.

use std::net::IpAddr;
use std::time::Duration;

use fastrand::Rng;
use hopwise_sim::{NodeId, Path, Sent, Setup, datagram};
use hopwise_stack::LinkAddress;
use hopwise_stack::smoltcp::phy::ChecksumCapabilities;
use hopwise_stack::smoltcp::wire::{
    IpProtocol, IpRepr, TCP_HEADER_LEN, TcpPacket, TcpSeqNumber, UDP_HEADER_LEN, UdpPacket, UdpRepr,
};

const NODES: u16 = 8;
const MESH_PORT: u16 = 7654;
const DOWNLOADS: u16 = 50;
const SEGMENT_BYTES: usize = 1440;
const SERVER: NodeId = NodeId(200);

pub(super) struct Traffic {
    random: Rng,
    /// The frames of one run of a mesh, which are used again and again.
    mesh: Vec<Vec<u8>>,
    next_of_mesh: usize,
    /// How many bytes each download has had.
    progress: Vec<TcpSeqNumber>,
}

impl Traffic {
    pub(super) fn new() -> Self {
        let mut random = Rng::with_seed(1);
        let mesh = run_mesh(&mut random).iter().map(tunnelled).collect();
        Self { random, mesh, next_of_mesh: 0, progress: vec![TcpSeqNumber(1); DOWNLOADS.into()] }
    }

    pub(super) fn next_frame(&mut self) -> Vec<u8> {
        let client = NodeId(self.random.u16(..DOWNLOADS));
        match self.random.u8(..100) {
            0..50 => {
                self.next_of_mesh += 1;
                self.mesh[self.next_of_mesh % self.mesh.len()].clone()
            }
            50..80 => self.tcp(client, SEGMENT_BYTES),
            80..95 => self.tcp(client, 0),
            _ => {
                let (from, to) = addresses(client);
                let packet = datagram::build(from, to, 0, self.random.usize(20..500));
                on_ethernet(client, SERVER.link_address(), &packet)
            }
        }
    }

    /// The next segment for a client, or with no bytes, its acknowledgement.
    fn tcp(&mut self, client: NodeId, bytes: usize) -> Vec<u8> {
        let progress = &mut self.progress[client.index()];
        let (client_address, server_address) = addresses(client);
        let mut ends = [
            (SERVER, server_address, 5001, *progress),
            (client, client_address, 40_000 + client.0, TcpSeqNumber(1)),
        ];
        if bytes == 0 {
            ends.reverse();
        }
        *progress += bytes;
        let [(sender, from, from_port, sequence), (receiver, to, to_port, acknowledged)] = ends;
        let packet = ip(from, to, IpProtocol::Tcp, TCP_HEADER_LEN + bytes, |segment| {
            self.random.fill(&mut segment[TCP_HEADER_LEN..]);
            let mut tcp = TcpPacket::new_unchecked(segment);
            tcp.set_src_port(from_port);
            tcp.set_dst_port(to_port);
            tcp.set_seq_number(sequence);
            tcp.set_ack_number(acknowledged);
            tcp.set_header_len(TCP_HEADER_LEN as u8);
            tcp.set_ack(true);
            tcp.set_window_len(u16::MAX);
            tcp.fill_checksum(&from.into(), &to.into());
        });
        on_ethernet(sender, receiver.link_address(), &packet)
    }
}

/// A client's address and the server's. One client in five uses IPv6.
fn addresses(client: NodeId) -> (IpAddr, IpAddr) {
    let address = if client.0.is_multiple_of(5) { NodeId::ipv6 } else { NodeId::ipv4 };
    (address(client), address(SERVER))
}

/// Bursts of packets between random nodes of a line, one of whose hops is lossy.
fn run_mesh(random: &mut Rng) -> Vec<Sent> {
    let mut mesh = Setup { mtu: 1472, ..Setup::default() }.line(NODES);
    mesh.connect(NodeId(3), NodeId(4), Path::lossy(0.05));
    for _ in 0..100 {
        let from = random.u16(..NODES);
        let to = NodeId((from + random.u16(1..NODES)) % NODES);
        let bytes = [40, 500, 1300, 1300][random.usize(..4)];
        for _ in 0..random.usize(1..50) {
            mesh.send_to(NodeId(from), to.ipv4(), bytes);
        }
        mesh.run_for(Duration::from_secs(1));
    }
    mesh.frames().to_vec()
}

fn tunnelled(Sent { from: sender, to: receiver, payload, .. }: &Sent) -> Vec<u8> {
    let node = (0..NODES).map(NodeId).find(|node| node.link_address() == *receiver);
    let (from, to) = (sender.ipv4(), node.map_or([255; 4].into(), NodeId::ipv4));
    let packet = ip(from, to, IpProtocol::Udp, UDP_HEADER_LEN + payload.len(), |datagram| {
        UdpRepr { src_port: MESH_PORT, dst_port: MESH_PORT }.emit(
            &mut UdpPacket::new_unchecked(datagram),
            &from.into(),
            &to.into(),
            payload.len(),
            |room| room.copy_from_slice(payload),
            &ChecksumCapabilities::default(),
        );
    });
    on_ethernet(*sender, *receiver, &packet)
}

fn ip(
    from: IpAddr,
    to: IpAddr,
    protocol: IpProtocol,
    payload_bytes: usize,
    fill: impl FnOnce(&mut [u8]),
) -> Vec<u8> {
    let header = IpRepr::new(from.into(), to.into(), protocol, payload_bytes, 64);
    let mut packet = vec![0; header.buffer_len()];
    header.emit(&mut packet, &ChecksumCapabilities::default());
    fill(&mut packet[header.header_len()..]);
    packet
}

fn on_ethernet(from: NodeId, to: LinkAddress, packet: &[u8]) -> Vec<u8> {
    let [to, from] =
        [to, from.link_address()].map(|it| it.mac().expect("simulated nodes have MACs"));
    let ethertype: u16 = if packet[0] >> 4 == 4 { 0x0800 } else { 0x86dd };
    [&to[..], &from, &ethertype.to_be_bytes(), packet].concat()
}
