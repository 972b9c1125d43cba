//! Finds the stations, the IP packet and the mesh's own bytes in a captured frame.

mod ip;
mod link;
mod wireless;

use std::net::IpAddr;

use hopwise_stack::wifi::WifiError;
use hopwise_stack::{ETHERTYPE, LinkAddress};

pub use ip::{Ip, Udp};
pub use wireless::Wifi;

use crate::{Frame, LinkType};

/// What a frame holds, as far as it can be read. Nothing is copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layers<'a> {
    /// Who put it on the link: on 802.11 the transmitter, and for a mesh frame in UDP the socket.
    pub sender: Option<LinkAddress>,
    /// Whom it was for on this hop. Linux's "any" device keeps only whether it was a broadcast.
    pub receiver: Option<LinkAddress>,
    /// Whether the capturing machine sent it, which only Linux's "any" device says.
    pub is_outgoing: Option<bool>,
    /// What the radio and the 802.11 header say.
    pub wifi: Option<Wifi>,
    /// The outermost VLAN.
    pub vlan: Option<u16>,
    /// The type of `payload`, behind any tags. Links that carry only IP get IP's.
    pub ethertype: Option<u16>,
    /// What the link carries, perhaps with padding or a check sequence after it.
    pub payload: &'a [u8],
    /// The outermost IP packet. One inside a mesh frame is not looked for.
    pub ip: Option<Ip<'a>>,
    /// What belongs to a mesh. A frame that was damaged on the air has none.
    pub mesh: Option<Mesh<'a>>,
    /// Why there is no more to tell.
    pub fault: Option<Fault>,
    /// All that is left of an IP header that ends before its destination.
    pub(crate) lone_source: Option<IpAddr>,
    /// The interface that it passed, which only the second version of the "any" device says.
    pub(crate) ifindex: Option<u32>,
    /// The rest of an A-MSDU.
    later_subframes: &'a [u8],
}

/// The part of a frame that belongs to a mesh. A short snap length may have cut it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mesh<'a> {
    /// A mesh frame from its envelope on, perhaps with padding after it.
    Frame(&'a [u8]),
    /// An RFC 3561 message from its type on. A plain-IP node takes the whole of [`Layers::ip`].
    Rfc3561(&'a [u8]),
}

/// Why a frame cannot be read to its end, or cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// Nothing here reads such frames.
    #[error("{0} is not supported")]
    LinkType(LinkType),
    /// The bytes end inside the named header.
    #[error("it ends inside its {0} header")]
    Truncated(&'static str),
    /// The named header contradicts itself.
    #[error("its {0} header is impossible")]
    Impossible(&'static str),
    /// It is not sound 802.11.
    #[error(transparent)]
    Wifi(#[from] WifiError),
}

impl<'a> Layers<'a> {
    /// Takes a frame apart. Of an A-MSDU it gives the first packet.
    pub fn of(frame: &Frame<'a>) -> Self {
        let missing = (frame.length as usize).saturating_sub(frame.bytes.len());
        let mut layers = Self::default();
        let outcome = layers.read_link(frame.link_type, frame.bytes, missing);
        layers.conclude(outcome);
        layers
    }

    /// Takes apart what the stack hands a link: a mesh frame, or on a plain-IP link, IPv4 or ARP.
    pub fn of_payload(payload: &'a [u8]) -> Self {
        let ethertype = match payload {
            [0x40..=0x4f, ..] => link::IPV4,
            [0, 1, 8, 0, ..] => link::ARP,
            _ => ETHERTYPE,
        };
        let mut layers = Self::default();
        let outcome = layers.read_payload(ethertype, payload);
        layers.conclude(outcome);
        layers
    }

    /// The next packet of the same A-MSDU.
    pub fn next_subframe(&self) -> Option<Self> {
        if self.later_subframes.is_empty() || self.fault.is_some() {
            return None;
        }
        let header = self.wifi?.header?;
        let mut next = Self { wifi: self.wifi, ..Self::default() };
        next.read_stations(&header);
        let outcome = next.read_subframe(&header, self.later_subframes);
        next.conclude(outcome);
        Some(next)
    }

    /// These layers, and those of any later packets in the same A-MSDU.
    pub fn packets(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), Self::next_subframe)
    }

    /// Damage that was noted on the way explains whatever went wrong after it.
    fn conclude(&mut self, outcome: Result<(), Fault>) {
        self.fault = self.fault.or(outcome.err());
        if self.fault.is_some() {
            self.mesh = None;
        }
    }
}

impl Fault {
    /// Whether a short snap length could be the cause.
    pub fn is_truncation(self) -> bool {
        matches!(
            self,
            Self::Truncated(_) | Self::Wifi(WifiError::Truncated | WifiError::RadiotapTruncated)
        )
    }
}

/// The header called `name`, and what follows it.
fn split<'a, const N: usize>(
    bytes: &'a [u8],
    name: &'static str,
) -> Result<(&'a [u8; N], &'a [u8]), Fault> {
    bytes.split_first_chunk().ok_or(Fault::Truncated(name))
}

/// The big-endian number at a place that is known to exist.
fn number(bytes: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]])
}
