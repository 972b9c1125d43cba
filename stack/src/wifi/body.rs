//! What follows an 802.11 header, and whether it is a packet that can be used as it stands.

use super::reader::Reader;
use super::{FrameControl, Header, Kind, WifiError};

/// The LLC/SNAP header that announces an EtherType (RFC 1042).
pub(super) const SNAP: [u8; 6] = [0xaa, 0xaa, 0x03, 0, 0, 0];
/// The same for the few EtherTypes that bridges must not translate (802.1H).
const BRIDGE_TUNNEL: [u8; 6] = [0xaa, 0xaa, 0x03, 0, 0, 0xf8];

/// An 802.11 frame of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame<'a> {
    pub header: Header,
    pub mesh_control: Option<MeshControl>,
    pub body: Body<'a>,
}

/// The field that 802.11s puts before a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshControl {
    pub ttl: u8,
    pub sequence: u32,
    /// The packet's ends, where they lie outside the mesh.
    pub destination: Option<[u8; 6]>,
    pub source: Option<[u8; 6]>,
}

/// What a frame carries. Where several apply, it is the first of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Body<'a> {
    /// The frame is not of the data type.
    NotData,
    /// A data frame that only signals, such as for power saving.
    Null,
    /// Encrypted.
    Protected,
    /// One piece of a body.
    Fragment,
    /// An A-MSDU: several packets, each with a header of its own.
    Aggregate,
    /// One whole packet in the clear, behind LLC/SNAP.
    Packet { ethertype: u16, payload: &'a [u8] },
    /// Data that names no EtherType.
    Other,
}

/// A frame that carries one whole packet in the clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataFrame<'a> {
    pub receiver: [u8; 6],
    pub transmitter: [u8; 6],
    /// `None` in a frame with four addresses.
    pub bssid: Option<[u8; 6]>,
    /// Twelve bits.
    pub sequence: u16,
    pub tid: Option<u8>,
    pub is_retry: bool,
    pub ethertype: u16,
    pub payload: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Reads a bare frame: no radiotap header, no padding and no check sequence.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WifiError> {
        let header = Header::parse(bytes)?;
        Self::with_body(header, &bytes[header.length..])
    }

    /// Reads what follows a header and any padding.
    pub fn with_body(header: Header, bytes: &'a [u8]) -> Result<Self, WifiError> {
        if let Some(body) = Body::opaque(&header) {
            return Ok(Self { header, mesh_control: None, body });
        }
        let mut reader = Reader::new(bytes, WifiError::Truncated);
        let is_mesh = header.may_have_mesh_control() && MeshControl::starts(bytes);
        let mesh_control = reader.optional(is_mesh, MeshControl::read)?;
        Ok(Self { header, mesh_control, body: Body::clear(reader.rest()) })
    }

    /// `None` unless the body is a [`Body::Packet`].
    pub fn data(&self) -> Option<DataFrame<'a>> {
        let Body::Packet { ethertype, payload } = self.body else { return None };
        let header = &self.header;
        Some(DataFrame {
            receiver: header.addresses.receiver?,
            transmitter: header.addresses.transmitter?,
            bssid: header.addresses.bssid,
            sequence: header.sequence?,
            tid: header.tid(),
            is_retry: header.control.has(FrameControl::RETRY),
            ethertype,
            payload,
        })
    }
}

impl<'a> Body<'a> {
    /// What the body is, if the header rules out a packet, however much the bytes look like one.
    fn opaque(header: &Header) -> Option<Self> {
        if header.control.kind() != Kind::Data {
            Some(Self::NotData)
        } else if header.is_null_data() {
            Some(Self::Null)
        } else if header.control.has(FrameControl::PROTECTED) {
            Some(Self::Protected)
        } else if header.is_fragment() {
            Some(Self::Fragment)
        } else {
            header.is_aggregate().then_some(Self::Aggregate)
        }
    }

    fn clear(bytes: &'a [u8]) -> Self {
        match bytes.split_first_chunk() {
            Some((&(SNAP | BRIDGE_TUNNEL), [high, low, payload @ ..])) => {
                Self::Packet { ethertype: u16::from_be_bytes([*high, *low]), payload }
            }
            _ => Self::Other,
        }
    }
}

impl MeshControl {
    /// The first byte counts up to two extra addresses, so it is never the start of LLC/SNAP.
    fn starts(body: &[u8]) -> bool {
        matches!(body, [0..=2, ..])
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, WifiError> {
        let extra_addresses = reader.u8()?;
        Ok(Self {
            ttl: reader.u8()?,
            sequence: reader.u32()?,
            destination: reader.optional(extra_addresses == 2, Reader::array)?,
            source: reader.optional(extra_addresses > 0, Reader::array)?,
        })
    }
}
