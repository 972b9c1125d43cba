//! Finishes the checksum that a sender left to a network card, on a path that had none.
//!
//! Mesh frames never need this. Plain IP from a kernel at the other end of a veth does.

use smoltcp::wire::{IpProtocol, Ipv4Packet, TcpPacket, UdpPacket};

/// Leaves alone what is not TCP or UDP in IPv4.
pub(super) fn finish(packet: &mut [u8]) -> smoltcp::wire::Result<()> {
    let mut ip = Ipv4Packet::new_checked(packet)?;
    let (from, to) = (ip.src_addr().into(), ip.dst_addr().into());
    match ip.next_header() {
        IpProtocol::Tcp => TcpPacket::new_checked(ip.payload_mut())?.fill_checksum(&from, &to),
        IpProtocol::Udp => UdpPacket::new_checked(ip.payload_mut())?.fill_checksum(&from, &to),
        _ => {}
    }
    Ok(())
}
