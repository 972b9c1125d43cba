//! What a LAN host sends.

use std::net::{Ipv4Addr, Ipv6Addr};

use hopwise_firmware::smoltcp::wire::{
    ETHERNET_HEADER_LEN, Icmpv4Packet, Icmpv6Packet, IpAddress, IpProtocol, Ipv4Packet, Ipv6Packet,
    TcpPacket,
};

use crate::board::LAN_MAC;

pub(crate) const HOST_MAC: [u8; 6] = [2, 0, 0, 0, 0, 9];
pub(crate) const GATEWAY_V4: Ipv4Addr = Ipv4Addr::new(192, 168, 3, 1);
pub(crate) const GATEWAY_V6: Ipv6Addr = Ipv6Addr::new(0xfd00, 3, 0, 0, 0, 0, 0, 1);
const HOST_V4: Ipv4Addr = Ipv4Addr::new(192, 168, 3, 2);
const HOST_V6: Ipv6Addr = Ipv6Addr::new(0xfd00, 3, 0, 0, 0, 0, 0, 2);

pub(crate) const ECHO_V4: &[u8] = &[8, 0, 0, 0, 0, 1, 0, 1, 0xaa, 0xbb];
pub(crate) const ECHO_V6: &[u8] = &[128, 0, 0, 0, 0, 1, 0, 1, 0xaa, 0xbb];
pub(crate) const ROUTER_SOLICITATION: &[u8] = &[133, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 0, 0, 0, 0, 9];
/// To port 80, with a maximum segment size.
pub(crate) const SYN: &[u8] =
    &[9, 9, 0, 80, 0, 0, 0, 1, 0, 0, 0, 0, 0x60, 2, 9, 9, 0, 0, 0, 0, 2, 4, 5, 0];

fn ethernet(ethertype: u16, parts: &[&[u8]]) -> Vec<u8> {
    let mut frame = [&LAN_MAC.0[..], &HOST_MAC, &ethertype.to_be_bytes(), &parts.concat()].concat();
    repair_checksums(&mut frame);
    frame
}

pub(crate) fn arp_request(target: Ipv4Addr) -> Vec<u8> {
    let head = [0, 1, 8, 0, 6, 4, 0, 1];
    ethernet(0x806, &[&head, &HOST_MAC, &HOST_V4.octets(), &[0; 6], &target.octets()])
}

pub(crate) fn neighbour_solicitation(target: Ipv6Addr, hop_limit: u8) -> Vec<u8> {
    let message = [&[135, 0, 0, 0, 0, 0, 0, 0][..], &target.octets(), &[1, 1], &HOST_MAC].concat();
    ipv6(target, hop_limit, IpProtocol::Icmpv6, &message)
}

pub(crate) fn ipv4(to: Ipv4Addr, ttl: u8, protocol: IpProtocol, payload: &[u8]) -> Vec<u8> {
    let head = [0x45, 0, 0, 20 + payload.len() as u8, 0, 0, 0, 0, ttl, protocol.into(), 0, 0];
    ethernet(0x800, &[&head, &HOST_V4.octets(), &to.octets(), payload])
}

pub(crate) fn ipv6(to: Ipv6Addr, hop_limit: u8, protocol: IpProtocol, payload: &[u8]) -> Vec<u8> {
    let head = [0x60, 0, 0, 0, 0, payload.len() as u8, protocol.into(), hop_limit];
    ethernet(0x86dd, &[&head, &HOST_V6.octets(), &to.octets(), payload])
}

/// Fills in those that a frame is whole enough to have.
pub(crate) fn repair_checksums(frame: &mut [u8]) -> Option<()> {
    let packet = frame.get_mut(ETHERNET_HEADER_LEN..)?;
    match packet.first()? >> 4 {
        4 => {
            let mut ip = Ipv4Packet::new_checked(packet).ok()?;
            ip.fill_checksum();
            let ends = (ip.src_addr().into(), ip.dst_addr().into());
            repair_payload(ip.next_header(), ends, ip.payload_mut())
        }
        6 => {
            let mut ip = Ipv6Packet::new_checked(packet).ok()?;
            let ends = (ip.src_addr().into(), ip.dst_addr().into());
            repair_payload(ip.next_header(), ends, ip.payload_mut())
        }
        _ => None,
    }
}

fn repair_payload(
    protocol: IpProtocol,
    ends: (IpAddress, IpAddress),
    bytes: &mut [u8],
) -> Option<()> {
    match (protocol, ends) {
        (IpProtocol::Icmp, _) => Icmpv4Packet::new_checked(bytes).ok()?.fill_checksum(),
        (IpProtocol::Icmpv6, (IpAddress::Ipv6(from), IpAddress::Ipv6(to))) => {
            Icmpv6Packet::new_checked(bytes).ok()?.fill_checksum(&from, &to)
        }
        (IpProtocol::Tcp, (from, to)) => {
            TcpPacket::new_checked(bytes).ok()?.fill_checksum(&from, &to)
        }
        _ => {}
    }
    Some(())
}
