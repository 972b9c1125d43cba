//! One ICMP echo request, sent past the routes that lead into the mesh.

use std::io::{self, Read};
use std::net::{IpAddr, SocketAddr};
use std::os::fd::{AsRawFd, RawFd};

use hopwise_stack::IpNet;
use smoltcp::wire::{Icmpv4Message, Icmpv4Packet, Icmpv6Message, Ipv4Packet};
use socket2::{Domain, Protocol, Socket, Type};

use crate::SOCKET_MARK;

/// Type, code and checksum. What follows them comes back unchanged.
const HEADER_BYTES: usize = 4;
/// Fills the identifier, the sequence number and a short payload.
type Token = [u8; 20];

pub(super) struct Echo {
    pub(super) target: IpAddr,
    socket: Socket,
    token: Token,
}

impl Echo {
    /// Each has a socket of its own, and so follows changes to the uplink's address.
    pub(super) fn send(target: IpAddr, mesh_addresses: &[IpNet]) -> io::Result<Self> {
        let address = SocketAddr::new(target, 0);
        let protocol = if target.is_ipv4() { Protocol::ICMPV4 } else { Protocol::ICMPV6 };
        let socket = Socket::new(Domain::for_address(address), Type::RAW, Some(protocol))?;
        socket.set_nonblocking(true)?;
        socket.set_mark(SOCKET_MARK)?;
        socket.connect(&address.into())?;
        // The mark skips our own routes, but not one that the operator has added.
        let source = socket.local_addr()?.as_socket().map(|source| source.ip());
        if mesh_addresses.iter().any(|own| Some(own.addr()) == source) {
            return Err(io::Error::other("its route leads through the mesh"));
        }
        let mut token = Token::default();
        getrandom::fill(&mut token)?;
        socket.send(&request(target, &token))?;
        Ok(Self { target, socket, token })
    }

    /// Reads one message from the target, if there is one, and says whether it was the answer.
    pub(super) fn take_answer(&mut self) -> bool {
        let mut buffer = [0; 128];
        self.socket.read(&mut buffer).is_ok_and(|length| self.is_answer(&buffer[..length]))
    }

    fn is_answer(&self, received: &[u8]) -> bool {
        let (message, reply): (_, u8) = match self.target {
            // Only IPv4's raw sockets pass the IP header on.
            IpAddr::V4(_) => {
                let packet = Ipv4Packet::new_checked(received);
                (packet.map_or(&[][..], |ip| ip.payload()), Icmpv4Message::EchoReply.into())
            }
            IpAddr::V6(_) => (received, Icmpv6Message::EchoReply.into()),
        };
        message.first() == Some(&reply) && message.get(HEADER_BYTES..) == Some(&self.token)
    }
}

impl AsRawFd for Echo {
    fn as_raw_fd(&self) -> RawFd {
        self.socket.as_raw_fd()
    }
}

fn request(target: IpAddr, token: &Token) -> Vec<u8> {
    let mut message = [&[0; HEADER_BYTES][..], token].concat();
    if target.is_ipv4() {
        let mut packet = Icmpv4Packet::new_unchecked(&mut message);
        packet.set_msg_type(Icmpv4Message::EchoRequest);
        packet.fill_checksum();
    } else {
        // The kernel fills in ICMPv6's checksum.
        message[0] = Icmpv6Message::EchoRequest.into();
    }
    message
}
