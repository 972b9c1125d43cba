//! The 802.11 MAC header.

use super::WifiError;
use super::reader::Reader;

// Subtypes of control frames.
const WRAPPER: u8 = 7;
const PS_POLL: u8 = 10;
const CF_END: u8 = 14;

// Bits of a data frame's subtype.
const NO_DATA: u8 = 0x4;
const QOS: u8 = 0x8;

// Bits of the QoS control field.
const TID: u16 = 0x000f;
const A_MSDU: u16 = 0x0080;
const MESH_CONTROL: u16 = 0x0100;

/// A frame's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Management,
    Control,
    Data,
    /// The beacons of the 60 GHz and sub-gigahertz bands, which are not read further.
    Extension,
}

/// The first field of every frame, which decides what the others are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameControl(pub u16);

impl FrameControl {
    pub const TO_DS: u16 = 0x0100;
    pub const FROM_DS: u16 = 0x0200;
    pub const MORE_FRAGMENTS: u16 = 0x0400;
    pub const RETRY: u16 = 0x0800;
    pub const PROTECTED: u16 = 0x4000;
    /// Announces an HT control field, except in data without QoS, where it asks for strict order.
    pub const ORDER: u16 = 0x8000;

    /// Data without QoS, straight from one station to another.
    pub(super) const PLAIN_DATA: Self = Self(0x0008);

    pub fn has(self, flags: u16) -> bool {
        self.0 & flags == flags
    }

    pub fn kind(self) -> Kind {
        [Kind::Management, Kind::Control, Kind::Data, Kind::Extension][usize::from(self.0 >> 2 & 3)]
    }

    pub fn subtype(self) -> u8 {
        self.0 as u8 >> 4
    }

    fn version(self) -> u8 {
        self.0 as u8 & 3
    }

    fn is_data_with(self, subtype_bit: u8) -> bool {
        self.kind() == Kind::Data && self.subtype() & subtype_bit != 0
    }
}

/// A header's addresses by role. One address often has two roles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Addresses {
    pub receiver: Option<[u8; 6]>,
    pub transmitter: Option<[u8; 6]>,
    pub destination: Option<[u8; 6]>,
    pub source: Option<[u8; 6]>,
    pub bssid: Option<[u8; 6]>,
}

/// The header of a frame of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    pub control: FrameControl,
    pub addresses: Addresses,
    /// Twelve bits. Only management and data frames have one.
    pub sequence: Option<u16>,
    pub fragment: Option<u8>,
    pub qos_control: Option<u16>,
    pub ht_control: Option<u32>,
    /// In bytes, without a driver's padding.
    pub length: usize,
}

impl Header {
    /// Reads the header at the start of `bytes`.
    pub fn parse(bytes: &[u8]) -> Result<Self, WifiError> {
        let mut reader = Reader::new(bytes, WifiError::Truncated);
        let control = FrameControl(reader.u16()?);
        if control.version() != 0 {
            return Err(WifiError::Version(control.version()));
        }
        let _duration = reader.u16()?;
        let mut header = Self {
            control,
            addresses: Addresses::default(),
            sequence: None,
            fragment: None,
            qos_control: None,
            ht_control: None,
            length: 0,
        };
        match control.kind() {
            Kind::Management | Kind::Data => header.read_sequenced(&mut reader)?,
            Kind::Control => header.read_control(&mut reader)?,
            Kind::Extension => {}
        }
        Ok(Self { length: reader.position(), ..header })
    }

    fn read_control(&mut self, reader: &mut Reader<'_>) -> Result<(), WifiError> {
        let subtype = self.control.subtype();
        // The others are CTS, ACK, and subtypes that are reserved or lay out the rest themselves.
        let names_transmitter = matches!(subtype, 2..=5 | 8..=11 | 14 | 15);
        let receiver = Some(reader.array()?);
        let transmitter = reader.optional(names_transmitter, Reader::array)?;
        if subtype == WRAPPER {
            let _carried_control = reader.u16()?;
            self.ht_control = Some(reader.u32()?);
        }
        let bssid = match subtype {
            PS_POLL => receiver,
            CF_END.. => transmitter,
            _ => None,
        };
        self.addresses = Addresses { receiver, transmitter, bssid, ..Addresses::default() };
        Ok(())
    }

    fn read_sequenced(&mut self, reader: &mut Reader<'_>) -> Result<(), WifiError> {
        let control = self.control;
        let is_data = control.kind() == Kind::Data;
        let to_ds = is_data && control.has(FrameControl::TO_DS);
        let from_ds = is_data && control.has(FrameControl::FROM_DS);
        let has_qos = control.is_data_with(QOS);
        let has_ht_control = control.has(FrameControl::ORDER) && (has_qos || !is_data);

        let [receiver, transmitter, third] =
            [reader.array()?, reader.array()?, reader.array()?].map(Some);
        let sequence_control = reader.u16()?;
        self.sequence = Some(sequence_control >> 4);
        self.fragment = Some(sequence_control as u8 & 0xf);
        let fourth = reader.optional(to_ds && from_ds, Reader::array)?;
        self.qos_control = reader.optional(has_qos, Reader::u16)?;
        self.ht_control = reader.optional(has_ht_control, Reader::u32)?;

        // Each subframe of an A-MSDU names its own far ends, and the header does not.
        let far_end = |address: Option<[u8; 6]>| address.filter(|_| !self.is_aggregate());
        let third_is_bssid = self.is_aggregate() && !self.may_have_mesh_control();
        let (destination, source, bssid) = match (to_ds, from_ds) {
            (false, false) => (receiver, transmitter, third),
            (true, false) => (far_end(third), transmitter, receiver),
            (false, true) => (receiver, far_end(third), transmitter),
            (true, true) => (far_end(third), far_end(fourth), third.filter(|_| third_is_bssid)),
        };
        self.addresses = Addresses { receiver, transmitter, destination, source, bssid };
        Ok(())
    }

    /// The traffic class of a QoS frame. Each has sequence numbers of its own.
    pub fn tid(&self) -> Option<u8> {
        self.qos_control.map(|qos| (qos & TID) as u8)
    }

    pub(super) fn is_null_data(&self) -> bool {
        self.control.is_data_with(NO_DATA)
    }

    pub(super) fn is_fragment(&self) -> bool {
        self.control.has(FrameControl::MORE_FRAGMENTS) || self.fragment.is_some_and(|n| n > 0)
    }

    pub(super) fn is_aggregate(&self) -> bool {
        self.has_qos_bit(A_MSDU) && !self.is_null_data()
    }

    /// Outside a mesh the same bit is part of a queue size or a time limit.
    pub fn may_have_mesh_control(&self) -> bool {
        self.has_qos_bit(MESH_CONTROL) && self.control.has(FrameControl::FROM_DS)
    }

    /// How many bytes a driver that pads puts after this header.
    pub fn padding(&self) -> usize {
        self.length.next_multiple_of(4) - self.length
    }

    fn has_qos_bit(&self, bit: u16) -> bool {
        self.qos_control.is_some_and(|qos| qos & bit != 0)
    }
}
