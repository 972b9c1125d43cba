//! A smoltcp application that uses the mesh as its network device.
//!
//! Two nodes are joined by a pretend cable. One serves a greeting over TCP, and the other fetches
//! it. On a real board, `carry` is the driver of a network interface, and `now` is its clock.

use std::error::Error;
use std::net::Ipv4Addr;
use std::time::Duration;

use hopwise_stack::host::{self, MeshDevice};
use hopwise_stack::{Batch, BootId, Config, Instant, IpNet, LinkAddress, LinkConfig, LinkId, Node};
use smoltcp::iface::{Interface, SocketHandle, SocketSet};
use smoltcp::socket::tcp;

const CABLE: LinkId = LinkId::new(0);
const PORT: u16 = 17;
const GREETING: &str = "hello from across the mesh";

struct Board {
    mac: LinkAddress,
    node: Node,
    interface: Interface,
    sockets: SocketSet<'static>,
    socket: SocketHandle,
}

impl Board {
    fn new(number: u8, now: Instant) -> Result<Self, Box<dyn Error>> {
        // A real board draws this from its source of entropy.
        let random = u32::from(number);
        let address = IpNet::new(Ipv4Addr::new(10, 42, 0, number).into(), 16);
        let config = Config::new(Vec::from_iter(address));
        let mut node = Node::new(config, BootId::new(random), random.into())?;
        let mac = LinkAddress::Mac([2, 0, 0, 0, 0, number]);
        node.handle_link_up(now, CABLE, LinkConfig::ethernet(mac, 1500))?;

        let interface = host::interface(&mut node, now, random.into())?;
        let mut sockets = SocketSet::new(Vec::new());
        let buffer = || tcp::SocketBuffer::new(vec![0; 1024]);
        let socket = sockets.add(tcp::Socket::new(buffer(), buffer()));
        Ok(Self { mac, node, interface, sockets, socket })
    }

    fn socket(&mut self) -> &mut tcp::Socket<'static> {
        self.sockets.get_mut(self.socket)
    }

    /// One turn of the loop: smoltcp trades packets with the node, which then fills `batch`.
    fn turn(&mut self, now: Instant, batch: &mut Batch) {
        self.node.handle_timeout(now);
        let mut device = MeshDevice::new(&mut self.node, now);
        self.interface.poll(now.into(), &mut device, &mut self.sockets);
        self.node.poll_transmit(now, batch);
    }
}

fn carry(now: Instant, from: &mut Board, to: &mut Board, batch: &mut Batch) {
    from.turn(now, batch);
    for frame in batch.iter() {
        to.node.handle_frame(now, CABLE, from.mac, frame.to, frame.payload);
    }
}

fn fetch_greeting() -> Result<String, Box<dyn Error>> {
    let mut now = Instant::from_micros(0);
    let (mut client, mut server) = (Board::new(1, now)?, Board::new(2, now)?);
    let mut batch = Batch::new(16);

    server.socket().listen(PORT)?;
    let socket = client.sockets.get_mut::<tcp::Socket>(client.socket);
    socket.connect(client.interface.context(), (Ipv4Addr::new(10, 42, 0, 2), PORT), 49152)?;

    for _ in 0..1000 {
        carry(now, &mut client, &mut server, &mut batch);
        carry(now, &mut server, &mut client, &mut batch);
        if server.socket().can_send() {
            server.socket().send_slice(GREETING.as_bytes())?;
            server.socket().close();
        }
        if client.socket().can_recv() {
            let bytes = client.socket().recv(|bytes| (bytes.len(), bytes.to_vec()))?;
            return Ok(String::from_utf8(bytes)?);
        }
        now = now + Duration::from_millis(1);
    }
    Err("no greeting came".into())
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", fetch_greeting()?);
    Ok(())
}

#[test]
fn the_greeting_arrives() {
    assert_eq!(fetch_greeting().unwrap(), GREETING);
}
