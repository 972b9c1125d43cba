//! The numbers by which a capture says what its frames start with.

use std::fmt;

/// A `LINKTYPE_` number of tcpdump.org's registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkType(pub u16);

impl LinkType {
    /// BSD loopback, with an address family in the writer's byte order.
    pub const NULL: Self = Self(0);
    /// Ethernet.
    pub const ETHERNET: Self = Self(1);
    /// Raw IP, by most systems' own number for it, which some writers put in files.
    pub const RAW_NATIVE: Self = Self(12);
    /// The same from OpenBSD.
    pub const RAW_OPENBSD: Self = Self(14);
    /// Raw IP of either version.
    pub const RAW: Self = Self(101);
    /// 802.11 with nothing before it.
    pub const IEEE802_11: Self = Self(105);
    /// OpenBSD loopback, with a big-endian address family.
    pub const LOOP: Self = Self(108);
    /// Linux's "any" device.
    pub const LINUX_SLL: Self = Self(113);
    /// 802.11 behind a radiotap header.
    pub const RADIOTAP: Self = Self(127);
    /// Another link type behind Per-Packet Information.
    pub const PPI: Self = Self(192);
    /// Raw IPv4.
    pub const IPV4: Self = Self(228);
    /// Raw IPv6.
    pub const IPV6: Self = Self(229);
    /// Linux's "any" device, with the interface's index.
    pub const LINUX_SLL2: Self = Self(276);

    /// What it is called, for those that are read and for the commoner of the others.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::NULL | Self::LOOP => "loopback",
            Self::ETHERNET => "Ethernet",
            Self::RAW | Self::RAW_NATIVE | Self::RAW_OPENBSD | Self::IPV4 | Self::IPV6 => "raw IP",
            Self::IEEE802_11 => "802.11",
            Self::LINUX_SLL => "SLL",
            Self::LINUX_SLL2 => "SLL2",
            Self::RADIOTAP => "radiotap",
            Self::PPI => "PPI",
            Self(6) => "Token Ring",
            Self(8) => "SLIP",
            Self(9 | 50 | 204) => "PPP",
            Self(10) => "FDDI",
            Self(104) => "Cisco HDLC",
            Self(107) => "Frame Relay",
            Self(117) => "pflog",
            Self(119) => "Prism",
            Self(147..=162) => "private use",
            Self(163) => "AVS",
            Self(187 | 201 | 251 | 254 | 256) => "Bluetooth",
            Self(189 | 220 | 249) => "USB",
            Self(195 | 215 | 230 | 283) => "802.15.4",
            Self(197) => "ERF",
            Self(227) => "SocketCAN",
            Self(239) => "NFLOG",
            Self(252) => "Wireshark's exported PDUs",
            Self(253) => "netlink",
            Self(258) => "PKTAP",
            Self(270) => "LoRaTap",
            Self(_) => return None,
        })
    }
}

impl fmt::Display for LinkType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "link type {}", self.0)?;
        self.name().map_or(Ok(()), |name| write!(out, " ({name})"))
    }
}
