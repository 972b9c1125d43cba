//! Mesh frames on an Ethernet interface.

use std::io;
use std::os::fd::{AsRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::Duration;

use hopwise_stack::{ETHERTYPE, LinkAddress};
use nix::sys::socket::{self, AddressFamily, LinkAddr, MsgFlags, SockFlag, SockType, sockopt};
use pnet_datalink::{Channel, ChannelType, DataLinkSender, NetworkInterface};
use smoltcp::wire::{
    ETHERNET_HEADER_LEN, EthernetAddress, EthernetFrame, EthernetProtocol, EthernetRepr,
};

/// The largest MTU that we make use of: that of jumbo frames.
pub(super) const MAX_MTU: usize = 9000;
const MAX_FRAME_BYTES: usize = ETHERNET_HEADER_LEN + MAX_MTU;

/// The kernel's default of 208 kB overflows whenever the process is held up for a moment.
const RECEIVE_BUFFER_BYTES: usize = 2 << 20;

/// Linux's ETH_P_ALL.
const EVERY_ETHERTYPE: u16 = 0x0003;

/// A received frame.
pub(super) struct Frame<'a> {
    pub(super) from: LinkAddress,
    pub(super) to: LinkAddress,
    pub(super) ethertype: EthernetProtocol,
    pub(super) payload: &'a [u8],
}

impl Frame<'_> {
    pub(super) fn fits(&self, framing: Framing) -> bool {
        framing == Framing::Mesh
            || matches!(self.ethertype, EthernetProtocol::Ipv4 | EthernetProtocol::Arp)
    }
}

/// Which frames a socket takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    Mesh,
    /// IPv4 and ARP.
    PlainIp,
}

/// A packet socket that never blocks.
pub(super) struct EthernetSocket {
    sender: Box<dyn DataLinkSender>,
    /// The socket that `sender` writes to. We read it ourselves, because pnet's receiver allocates
    /// an error each time it runs dry, and never clears the one that a downed interface leaves.
    descriptor: OwnedFd,
    buffer: Box<[u8]>,
}

impl EthernetSocket {
    pub(super) fn open(interface: &NetworkInterface, framing: Framing) -> io::Result<Self> {
        // With no protocol the socket hears nothing, until pnet binds it to the interface.
        let descriptor =
            socket::socket(AddressFamily::Packet, SockType::Raw, SockFlag::SOCK_CLOEXEC, None)?;
        // Only CAP_NET_ADMIN may exceed the system's limit; others get as much as it allows.
        socket::setsockopt(&descriptor, sockopt::RcvBufForce, &RECEIVE_BUFFER_BYTES)
            .or_else(|_| socket::setsockopt(&descriptor, sockopt::RcvBuf, &RECEIVE_BUFFER_BYTES))?;

        let config = pnet_datalink::Config {
            // pnet closes the descriptor that it is given, even when it fails.
            socket_fd: Some(descriptor.try_clone()?.into_raw_fd()),
            // On a socket of ours this picks the EtherType, and frames keep their headers.
            channel_type: ChannelType::Layer3(match framing {
                Framing::Mesh => ETHERTYPE,
                Framing::PlainIp => EVERY_ETHERTYPE,
            }),
            promiscuous: false,
            write_buffer_size: MAX_FRAME_BYTES,
            write_timeout: Some(Duration::ZERO),
            ..Default::default()
        };
        let Channel::Ethernet(sender, _) = pnet_datalink::channel(interface, config)? else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        Ok(Self { sender, descriptor, buffer: vec![0; MAX_FRAME_BYTES].into() })
    }

    /// A socket outlasts its interface going down, but not its removal, even if the index returns.
    pub(super) fn is_bound_to(&self, index: u32) -> bool {
        socket::getsockname::<LinkAddr>(self.as_raw_fd())
            .is_ok_and(|address| address.ifindex() == index as usize)
    }

    /// The next frame, if one is waiting.
    pub(super) fn receive(&mut self) -> Option<Frame<'_>> {
        // An error only says that the interface went down, which netlink tells us too.
        let length =
            socket::recv(self.as_raw_fd(), &mut self.buffer, MsgFlags::MSG_DONTWAIT).ok()?;
        let frame = EthernetFrame::new_checked(&self.buffer[..length]).ok()?;
        Some(Frame {
            from: frame.src_addr().0.into(),
            to: frame.dst_addr().0.into(),
            ethertype: frame.ethertype(),
            payload: frame.payload(),
        })
    }

    /// Hands a frame to the kernel, and tells whether it was taken.
    pub(super) fn send(
        &mut self,
        from: [u8; 6],
        to: [u8; 6],
        ethertype: u16,
        payload: &[u8],
    ) -> bool {
        let header = EthernetRepr {
            src_addr: EthernetAddress(from),
            dst_addr: EthernetAddress(to),
            ethertype: ethertype.into(),
        };
        let length = header.buffer_len() + payload.len();
        let outcome = self.sender.build_and_send(1, length, &mut |bytes| {
            let mut frame = EthernetFrame::new_unchecked(bytes);
            header.emit(&mut frame);
            frame.payload_mut().copy_from_slice(payload);
        });
        matches!(outcome, Some(Ok(())))
    }
}

impl AsRawFd for EthernetSocket {
    fn as_raw_fd(&self) -> RawFd {
        self.descriptor.as_raw_fd()
    }
}
