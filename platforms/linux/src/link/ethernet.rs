//! Mesh frames on an Ethernet interface.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, IntoRawFd, OwnedFd};
use std::time::Duration;

use hopwise_stack::{Instant, Transmit};
use pnet_datalink::{Channel, DataLinkSender};
use smoltcp::wire::{ETHERNET_HEADER_LEN, EthernetAddress, EthernetFrame, EthernetRepr};

use super::port::{Inlet, Port};
use super::{Framing, MAX_MTU, checksum};
use crate::os::packet_socket;

const MAX_FRAME_BYTES: usize = ETHERNET_HEADER_LEN + MAX_MTU;

pub(super) struct EthernetPort {
    sender: Box<dyn DataLinkSender>,
    /// The socket that `sender` writes to. We read it ourselves, because pnet's receiver allocates
    /// an error each time it runs dry, and never clears the one that a downed interface leaves.
    descriptor: OwnedFd,
    mac: [u8; 6],
    buffer: Box<[u8]>,
}

impl EthernetPort {
    pub(super) fn open(index: u32, mac: [u8; 6], framing: Framing) -> io::Result<Self> {
        let interface = pnet_datalink::interfaces().into_iter().find(|each| each.index == index);
        let interface = interface.ok_or(io::ErrorKind::NotFound)?;
        let descriptor = packet_socket::open()?;
        if framing == Framing::PlainIp {
            packet_socket::ask_about_checksums(&descriptor)?;
        }
        packet_socket::listen(&descriptor, index, &framing.filter())?;
        let config = pnet_datalink::Config {
            // pnet closes the descriptor that it is given, even when it fails.
            socket_fd: Some(descriptor.try_clone()?.into_raw_fd()),
            promiscuous: false,
            write_buffer_size: MAX_FRAME_BYTES,
            write_timeout: Some(Duration::ZERO),
            ..Default::default()
        };
        let Channel::Ethernet(sender, _) = pnet_datalink::channel(&interface, config)? else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        Ok(Self { sender, descriptor, mac, buffer: vec![0; MAX_FRAME_BYTES].into() })
    }

    /// Tells whether the kernel took the frame.
    pub(super) fn write(&mut self, to: [u8; 6], ethertype: u16, payload: &[u8]) -> bool {
        let header = EthernetRepr {
            src_addr: EthernetAddress(self.mac),
            dst_addr: EthernetAddress(to),
            ethertype: ethertype.into(),
        };
        let length = header.buffer_len() + payload.len();
        let outcome = self.sender.build_and_send(1, length, &mut |bytes| {
            let mut ethernet = EthernetFrame::new_unchecked(bytes);
            header.emit(&mut ethernet);
            ethernet.payload_mut().copy_from_slice(payload);
        });
        matches!(outcome, Some(Ok(())))
    }
}

impl Port for EthernetPort {
    fn socket(&self) -> BorrowedFd<'_> {
        self.descriptor.as_fd()
    }

    fn receive(&mut self, inlet: &mut Inlet<'_>) -> bool {
        // An error only says that the interface went down, which netlink tells us too.
        let Ok(read) = packet_socket::receive(&self.descriptor, &mut self.buffer) else {
            return false;
        };
        let bytes = &mut self.buffer[..read.length];
        if read.has_unfinished_checksum
            && let Some(packet) = bytes.get_mut(ETHERNET_HEADER_LEN..)
        {
            // The stack drops and counts what does not parse.
            let _ = checksum::finish(packet);
        }
        if let Ok(frame) = EthernetFrame::new_checked(&*bytes) {
            inlet.frame(
                frame.src_addr().0,
                frame.dst_addr().0,
                frame.ethertype().into(),
                frame.payload(),
            );
        }
        true
    }

    fn send(&mut self, _: Instant, to: [u8; 6], frame: &Transmit<'_>) -> bool {
        self.write(to, frame.ethertype, frame.payload)
    }
}
