//! Frames into and out of a port.

use hopwise_stack::{Instant, MAX_PACKET_BYTES};
use smoltcp::phy::{Device, RxToken, TxToken};
use smoltcp::wire::{ETHERNET_HEADER_LEN, EthernetAddress, EthernetFrame, EthernetProtocol};

use crate::Port;

pub(crate) const MAX_FRAME_BYTES: usize = ETHERNET_HEADER_LEN + MAX_PACKET_BYTES;

impl<D: Device> Port<D> {
    pub(crate) fn mtu(&self) -> usize {
        let frame_bytes = self.device.capabilities().max_transmission_unit;
        frame_bytes.min(MAX_FRAME_BYTES).saturating_sub(ETHERNET_HEADER_LEN)
    }

    /// Copies the next frame out, so that the port is free to send. One that is too long is cut.
    pub(crate) fn receive<'a>(
        &mut self,
        now: Instant,
        buffer: &'a mut [u8],
    ) -> Option<&'a mut [u8]> {
        let (token, _) = self.device.receive(now.into())?;
        let length = token.consume(|frame| {
            let length = frame.len().min(buffer.len());
            buffer[..length].copy_from_slice(&frame[..length]);
            length
        });
        Some(&mut buffer[..length])
    }

    /// Returns whether the port took the frame.
    pub(crate) fn send(
        &mut self,
        now: Instant,
        to: EthernetAddress,
        protocol: EthernetProtocol,
        payload: &[u8],
    ) -> bool {
        let fits = payload.len() <= self.mtu();
        let Some(token) = self.device.transmit(now.into()).filter(|_| fits) else { return false };
        token.consume(ETHERNET_HEADER_LEN + payload.len(), |bytes| {
            let mut frame = EthernetFrame::new_unchecked(bytes);
            frame.set_dst_addr(to);
            frame.set_src_addr(self.mac);
            frame.set_ethertype(protocol);
            frame.payload_mut().copy_from_slice(payload);
        });
        true
    }
}
