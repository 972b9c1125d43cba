//! Link headers, and the tags that may lie between them and a packet.

use hopwise_stack::{ETHERTYPE, LinkAddress};

use super::{Fault, Layers, Mesh, number, split};
use crate::LinkType;

pub(super) const IPV4: u16 = 0x0800;
pub(super) const ARP: u16 = 0x0806;
const IPV6: u16 = 0x86dd;
const VLAN_TAGS: [u16; 3] = [0x8100, 0x88a8, 0x9100];
const MPLS: u16 = 0x8847;
const PPPOE_SESSION: u16 = 0x8864;
/// In place of an EtherType, a smaller number is the length of an LLC frame.
const LOWEST_ETHERTYPE: u16 = 0x0600;

// Linux's packet types, hardware types, and its protocol number for LLC.
const PACKET_BROADCAST: u16 = 1;
const PACKET_OUTGOING: u16 = 4;
const ARPHRD_RADIOTAP: u16 = 803;
const ARPHRD_NETLINK: u16 = 824;
const ETH_P_802_2: u16 = 4;

/// What both versions of Linux's "cooked" header say.
struct Cooked<'a> {
    packet_type: u16,
    hardware: u16,
    address: Option<&'a [u8]>,
    protocol: u16,
}

impl<'a> Layers<'a> {
    /// `missing` is how many bytes the snap length has cut from the end.
    pub(super) fn read_link(
        &mut self,
        link_type: LinkType,
        bytes: &'a [u8],
        missing: usize,
    ) -> Result<(), Fault> {
        match link_type {
            LinkType::ETHERNET => self.read_ethernet(bytes),
            LinkType::RADIOTAP => self.read_radiotap(bytes, missing),
            LinkType::IEEE802_11 => self.read_wifi(bytes, None),
            LinkType::PPI => self.read_ppi(bytes, missing),
            LinkType::NULL | LinkType::LOOP => self.read_loopback(bytes),
            LinkType::RAW
            | LinkType::RAW_NATIVE
            | LinkType::RAW_OPENBSD
            | LinkType::IPV4
            | LinkType::IPV6 => self.read_raw_ip(bytes),
            LinkType::LINUX_SLL => {
                let (header, rest) = split::<16>(bytes, "SLL")?;
                let [packet_type, hardware, length, protocol] =
                    [0, 2, 4, 14].map(|at| number(header, at));
                let address = header[6..14].get(..length.into());
                self.read_cooked(Cooked { packet_type, hardware, address, protocol }, rest, missing)
            }
            LinkType::LINUX_SLL2 => {
                let (header, rest) = split::<20>(bytes, "SLL2")?;
                self.ifindex = header[4..].first_chunk().copied().map(u32::from_be_bytes);
                let (protocol, hardware) = (number(header, 0), number(header, 8));
                let (packet_type, address) =
                    (header[10].into(), header[12..].get(..header[11].into()));
                self.read_cooked(Cooked { packet_type, hardware, address, protocol }, rest, missing)
            }
            unknown => Err(Fault::LinkType(unknown)),
        }
    }

    fn read_ethernet(&mut self, bytes: &'a [u8]) -> Result<(), Fault> {
        let (header, rest) = split::<14>(bytes, "Ethernet")?;
        (self.receiver, self.sender) = (station(&header[..6]), station(&header[6..12]));
        self.read_payload(number(header, 12), rest)
    }

    fn read_loopback(&mut self, bytes: &'a [u8]) -> Result<(), Fault> {
        // The family is small, so either byte order can be told by sight.
        let (&([family, 0, 0, 0] | [0, 0, 0, family]), rest) = split(bytes, "loopback")? else {
            return Ok(());
        };
        match family {
            2 => self.read_payload(IPV4, rest),
            // Linux, Windows, NetBSD and OpenBSD, FreeBSD, macOS.
            10 | 23 | 24 | 28 | 30 => self.read_payload(IPV6, rest),
            _ => Ok(()),
        }
    }

    fn read_raw_ip(&mut self, bytes: &'a [u8]) -> Result<(), Fault> {
        let is_ipv6 = bytes.first().is_some_and(|first| first >> 4 == 6);
        self.read_payload(if is_ipv6 { IPV6 } else { IPV4 }, bytes)
    }

    fn read_cooked(
        &mut self,
        header: Cooked<'_>,
        bytes: &'a [u8],
        missing: usize,
    ) -> Result<(), Fault> {
        self.sender = header.address.and_then(station);
        self.receiver = (header.packet_type == PACKET_BROADCAST).then_some(LinkAddress::Broadcast);
        self.is_outgoing = Some(header.packet_type == PACKET_OUTGOING);
        match (header.hardware, header.protocol) {
            (ARPHRD_RADIOTAP, _) => self.read_radiotap(bytes, missing),
            (ARPHRD_NETLINK, _) => Ok(()),
            (_, ETH_P_802_2 | LOWEST_ETHERTYPE..) => self.read_payload(header.protocol, bytes),
            _ => Ok(()),
        }
    }

    /// Reads what follows an EtherType, or an LLC frame's length.
    pub(super) fn read_payload(&mut self, mut kind: u16, mut bytes: &'a [u8]) -> Result<(), Fault> {
        loop {
            if VLAN_TAGS.contains(&kind) {
                let (tag, rest) = split::<4>(bytes, "VLAN")?;
                self.vlan.get_or_insert(number(tag, 0) & 0x0fff);
                (kind, bytes) = (number(tag, 2), rest);
            } else if kind < LOWEST_ETHERTYPE {
                let Some(inner) = snap(bytes) else { return Ok(()) };
                (kind, bytes) = inner;
            } else {
                break;
            }
        }
        (self.ethertype, self.payload) = (Some(kind), bytes);
        match kind {
            ETHERTYPE => self.mesh = Some(Mesh::Frame(bytes)),
            IPV4 | IPV6 => self.read_ip(bytes)?,
            MPLS | PPPOE_SESSION => {
                let packet = if kind == MPLS { behind_mpls(bytes) } else { behind_pppoe(bytes) };
                packet.map_or(Ok(()), |packet| self.read_ip(packet))?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn station(address: &[u8]) -> Option<LinkAddress> {
    <[u8; 6]>::try_from(address).ok().map(LinkAddress::from)
}

/// The EtherType that an LLC/SNAP header names, and what follows.
pub(super) fn snap(bytes: &[u8]) -> Option<(u16, &[u8])> {
    match bytes.split_first_chunk()? {
        (header @ [0xaa, 0xaa, 3, 0, 0, 0 | 0xf8, _, _], rest) => Some((number(header, 6), rest)),
        _ => None,
    }
}

/// Labels do not say what they carry, so only what looks like IP is taken for it.
fn behind_mpls(bytes: &[u8]) -> Option<&[u8]> {
    let last = bytes.as_chunks::<4>().0.iter().position(|label| label[2] & 1 != 0)?;
    let packet = &bytes[(last + 1) * 4..];
    matches!(packet.first()? >> 4, 4 | 6).then_some(packet)
}

fn behind_pppoe(bytes: &[u8]) -> Option<&[u8]> {
    match bytes.get(6..)? {
        [0, 0x21 | 0x57, packet @ ..] => Some(packet),
        _ => None,
    }
}
