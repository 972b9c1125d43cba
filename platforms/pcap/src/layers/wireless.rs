//! 802.11, bare or behind a radio's header.

use hopwise_stack::TransmitStatus;
use hopwise_stack::wifi::{self, Body, FrameControl, Header, Kind, Radiotap, WifiError};

use super::link::snap;
use super::{Fault, Layers, number, split};
use crate::LinkType;

const FCS_BYTES: usize = 4;
const ACK_SUBTYPE: u8 = 13;

// PPI's flag for padded fields; its field about 802.11, and that field's flags.
const PPI_ALIGNED: u8 = 0x01;
const PPI_COMMON: u16 = 2;
const PPI_HAS_FCS: u8 = 0x01;
const PPI_BAD_FCS: u8 = 0x04;

/// What is known of a frame from the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wifi {
    /// What the radio said, if the capture keeps it.
    pub radiotap: Option<Radiotap>,
    /// `None` if the radio gave no frame, or one that cannot be read.
    pub header: Option<Header>,
}

impl Wifi {
    /// Whether the sender marked it as a repetition.
    pub fn is_retry(&self) -> bool {
        self.header.is_some_and(|header| header.control.has(FrameControl::RETRY))
    }

    /// The twelve bits that all attempts at one frame share.
    pub fn sequence(&self) -> Option<u16> {
        self.header?.sequence
    }

    /// Whether it is an ACK, which names only its receiver.
    pub fn is_ack(&self) -> bool {
        self.header.is_some_and(|Header { control, .. }| {
            control.kind() == Kind::Control && control.subtype() == ACK_SUBTYPE
        })
    }

    /// Radiotap's count of data retries.
    pub fn retries(&self) -> Option<u8> {
        self.radiotap?.data_retries
    }

    /// What became of it, if the capturing radio sent it.
    pub fn transmit_status(&self) -> Option<TransmitStatus> {
        self.radiotap?.transmit_status()
    }
}

impl<'a> Layers<'a> {
    /// Unlike a link, this reads on in a frame that is damaged or lacks its end.
    pub(super) fn read_radiotap(&mut self, bytes: &'a [u8], missing: usize) -> Result<(), Fault> {
        let (radiotap, frame) = Radiotap::parse(bytes)?;
        let can_verify = radiotap.has_fcs() && missing == 0;
        let verdict = if can_verify { wifi::parse(bytes).map(drop) } else { radiotap.check() };
        self.fault = verdict.err().map(Fault::Wifi);
        if radiotap.has_no_frame {
            self.wifi = Some(Wifi { radiotap: Some(radiotap), header: None });
            return Ok(());
        }
        let frame = if radiotap.has_fcs() { without_fcs(frame, missing) } else { frame };
        self.read_wifi(frame, Some(radiotap))
    }

    pub(super) fn read_ppi(&mut self, bytes: &'a [u8], missing: usize) -> Result<(), Fault> {
        let (&[_version, flags, low, high, link_low, link_high, _, _], _) = split(bytes, "PPI")?;
        let length = u16::from_le_bytes([low, high]).into();
        let (header, mut frame) = bytes.split_at_checked(length).ok_or(Fault::Truncated("PPI"))?;
        let link_type = LinkType(u16::from_le_bytes([link_low, link_high]));
        let fields = header.get(8..).filter(|_| link_type != LinkType::PPI);
        let fields = fields.ok_or(Fault::Impossible("PPI"))?;
        let wifi_flags = ppi_wifi_flags(fields, flags & PPI_ALIGNED != 0).unwrap_or(0);
        if wifi_flags & PPI_HAS_FCS != 0 {
            frame = without_fcs(frame, missing);
        }
        if wifi_flags & PPI_BAD_FCS != 0 {
            self.fault = Some(WifiError::BadFcs.into());
        }
        self.read_link(link_type, frame, missing)
    }

    pub(super) fn read_wifi(
        &mut self,
        bytes: &'a [u8],
        radiotap: Option<Radiotap>,
    ) -> Result<(), Fault> {
        let header = Header::parse(bytes);
        self.wifi = Some(Wifi { radiotap, header: header.ok() });
        let header = header?;
        self.read_stations(&header);
        let is_padded = radiotap.is_some_and(|radiotap| radiotap.is_padded());
        let start = header.length + if is_padded { header.padding() } else { 0 };
        let body = bytes.get(start..).unwrap_or_default();
        match wifi::Frame::with_body(header, body)?.body {
            Body::Packet { ethertype, payload } => self.read_payload(ethertype, payload),
            Body::Aggregate => self.read_subframe(&header, body),
            _ => Ok(()),
        }
    }

    pub(super) fn read_stations(&mut self, header: &Header) {
        self.sender = header.addresses.transmitter.map(Into::into);
        self.receiver = header.addresses.receiver.map(Into::into);
    }

    /// Reads the first of an A-MSDU's remaining subframes.
    pub(super) fn read_subframe(&mut self, header: &Header, bytes: &'a [u8]) -> Result<(), Fault> {
        const HEADER_BYTES: usize = 14;
        let (subframe, rest) = split::<HEADER_BYTES>(bytes, "A-MSDU")?;
        let length = usize::from(number(subframe, 12));
        // Less than a header after the last one is a check sequence that nothing announced.
        let later = bytes.get((HEADER_BYTES + length).next_multiple_of(4)..);
        self.later_subframes = later.filter(|rest| rest.len() >= HEADER_BYTES).unwrap_or_default();

        let body = &rest[..length.min(rest.len())];
        let mesh_control = match body {
            &[addresses @ 0..=2, ..] if header.may_have_mesh_control() => 6 + 6 * addresses,
            _ => 0,
        };
        let packet = body.get(mesh_control.into()..).and_then(snap);
        packet.map_or(Ok(()), |(ethertype, payload)| self.read_payload(ethertype, payload))
    }
}

fn without_fcs(frame: &[u8], missing: usize) -> &[u8] {
    &frame[..frame.len().saturating_sub(FCS_BYTES.saturating_sub(missing))]
}

fn ppi_wifi_flags(mut fields: &[u8], is_aligned: bool) -> Option<u8> {
    loop {
        let (&[kind_low, kind_high, low, high], rest) = fields.split_first_chunk()?;
        let length = usize::from(u16::from_le_bytes([low, high]));
        if u16::from_le_bytes([kind_low, kind_high]) == PPI_COMMON {
            // They follow a timer of eight bytes.
            return rest.get(..length)?.get(8).copied();
        }
        fields = rest.get(length.next_multiple_of(if is_aligned { 4 } else { 1 })..)?;
    }
}
