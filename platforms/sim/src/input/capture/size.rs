//! How long a captured packet was, and what it would have been on a link of the mesh's MTU.

use hopwise_pcap::Ip;
use hopwise_stack::MAX_PACKET_BYTES;
use smoltcp::wire::{IpProtocol, TCP_HEADER_LEN, TcpPacket};

/// The most that Linux hands to a card at once.
const MOST_BYTES: usize = 512 << 10;
/// Leaves room for a payload behind any chain of extension headers.
const MOST_REPEATED_BYTES: usize = MAX_PACKET_BYTES / 2;

#[derive(Clone, Copy)]
pub(crate) struct Size {
    bytes: u32,
    /// The headers that each piece has, if the packet is split.
    repeated: u16,
}

impl Size {
    /// `missing` is what the snap length cut off the frame. `None` if no packet is that long.
    pub(super) fn of(ip: &Ip, missing: usize) -> Option<Self> {
        // Segmentation offload may leave the header's length 0, and then only the frame's tells.
        let stated = if ip.source.is_ipv4() { &ip.bytes[2..4] } else { &ip.bytes[4..6] };
        let bytes = ip.length.saturating_add(if stated == [0, 0] { missing } else { 0 });
        let tcp_header = match (ip.protocol, ip.fragment_offset) {
            (IpProtocol::Tcp, None) if ip.payload.len() < TCP_HEADER_LEN => TCP_HEADER_LEN,
            (IpProtocol::Tcp, None) => TcpPacket::new_unchecked(ip.payload).header_len().into(),
            _ => 0,
        };
        let repeated = (ip.bytes.len() - ip.payload.len() + tcp_header).min(MOST_REPEATED_BYTES);
        (bytes <= MOST_BYTES).then_some(Self { bytes: bytes as u32, repeated: repeated as u16 })
    }

    pub(crate) fn bytes(self) -> usize {
        self.bytes as usize
    }

    /// The lengths of its segments or fragments, or its own if it fits.
    pub(crate) fn pieces(self) -> impl ExactSizeIterator<Item = usize> {
        let headers = usize::from(self.repeated).min(self.bytes());
        let (payload, room) = (self.bytes() - headers, MAX_PACKET_BYTES - headers);
        (0..payload.max(1)).step_by(room).map(move |offset| headers + room.min(payload - offset))
    }
}
