//! UDP packets that carry a serial number, so that each can be followed.

use std::net::IpAddr;

use smoltcp::phy::ChecksumCapabilities;
use smoltcp::wire::{
    IpAddress, IpProtocol, IpRepr, IpVersion, Ipv4Packet, Ipv6Packet, UDP_HEADER_LEN, UdpPacket,
    UdpRepr,
};

pub(crate) const DISCARD_PORT: u16 = 9;

/// A whole IP packet with `payload_len` bytes of UDP payload, and at least the serial number's 4.
pub fn build(from: IpAddr, to: IpAddr, serial: u32, payload_len: usize) -> Vec<u8> {
    let payload_len = payload_len.max(size_of::<u32>());
    let (from, to) = (from.into(), to.into());
    let checksums = ChecksumCapabilities::default();
    let header = IpRepr::new(from, to, IpProtocol::Udp, UDP_HEADER_LEN + payload_len, 64);
    let mut packet = vec![0; header.buffer_len()];
    header.emit(&mut packet, &checksums);

    let mut udp = UdpPacket::new_unchecked(&mut packet[header.header_len()..]);
    let fill = |payload: &mut [u8]| {
        let (words, rest) = payload.as_chunks_mut();
        words.fill(serial.to_be_bytes());
        rest.copy_from_slice(&serial.to_be_bytes()[..rest.len()]);
    };
    let ports = UdpRepr { src_port: DISCARD_PORT, dst_port: DISCARD_PORT };
    ports.emit(&mut udp, &from, &to, payload_len, fill, &checksums);
    packet
}

/// The serial number of an undamaged packet from [`build`].
pub fn serial(packet: &[u8]) -> Option<u32> {
    let (from, to, udp) = parse(packet)?;
    serial_in(udp.payload()).filter(|_| udp.verify_checksum(&from, &to))
}

/// Like [`serial`], but reads only the headers.
pub(crate) fn unchecked_serial(packet: &[u8]) -> Option<u32> {
    serial_in(parse(packet)?.2.payload())
}

/// The serial number in a packet's UDP payload.
pub(crate) fn serial_in(payload: &[u8]) -> Option<u32> {
    payload.first_chunk().copied().map(u32::from_be_bytes)
}

fn parse(packet: &[u8]) -> Option<(IpAddress, IpAddress, UdpPacket<&[u8]>)> {
    let (from, to, protocol, payload) = match IpVersion::of_packet(packet).ok()? {
        IpVersion::Ipv4 => {
            let ip = Ipv4Packet::new_checked(packet).ok()?;
            (ip.src_addr().into(), ip.dst_addr().into(), ip.next_header(), ip.payload())
        }
        IpVersion::Ipv6 => {
            let ip = Ipv6Packet::new_checked(packet).ok()?;
            (ip.src_addr().into(), ip.dst_addr().into(), ip.next_header(), ip.payload())
        }
    };
    let udp = UdpPacket::new_checked(payload).ok()?;
    (protocol == IpProtocol::Udp).then_some((from, to, udp))
}
