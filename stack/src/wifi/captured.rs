//! A frame behind its radiotap header, which says how the driver has wrapped it.

use super::{DataFrame, Frame, Header, Radiotap, WifiError};

/// A sound frame from a monitor interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Captured<'a> {
    pub radiotap: Radiotap,
    pub fcs: Fcs,
    /// `None` for a zero-length PSDU.
    pub frame: Option<Frame<'a>>,
    /// The same frame, if it carries one whole packet in the clear.
    pub data: Option<DataFrame<'a>>,
}

/// What is known of a sound frame's check sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fcs {
    /// The driver did not pass it on.
    Absent,
    Verified,
    /// Four bytes held its place. A sending radio computes it after the driver has seen the frame,
    /// and ns-3 writes zeros.
    Placeholder,
}

/// Reads a radiotap header and the 802.11 frame behind it.
pub fn parse(bytes: &[u8]) -> Result<Captured<'_>, WifiError> {
    let (radiotap, bytes) = Radiotap::parse(bytes)?;
    radiotap.check()?;
    if radiotap.has_no_frame {
        return Ok(Captured { radiotap, fcs: Fcs::Absent, frame: None, data: None });
    }
    let (bytes, stated_fcs) = split_fcs(&radiotap, bytes)?;

    // Damage explains a header that makes no sense, so the check sequence is judged first.
    let header = Header::parse(bytes);
    let parts = header.map_or([bytes, &[]], |header| split_header(&radiotap, &header, bytes));
    let fcs = stated_fcs.map_or(Ok(Fcs::Absent), |stated| verify(&radiotap, stated, parts))?;

    let [_, body] = parts;
    let frame = Frame::with_body(header?, body)?;
    Ok(Captured { radiotap, fcs, frame: Some(frame), data: frame.data() })
}

fn split_fcs<'a>(
    radiotap: &Radiotap,
    bytes: &'a [u8],
) -> Result<(&'a [u8], Option<u32>), WifiError> {
    if !radiotap.has_fcs() {
        return Ok((bytes, None));
    }
    let (frame, fcs) = bytes.split_last_chunk().ok_or(WifiError::Truncated)?;
    Ok((frame, Some(u32::from_le_bytes(*fcs))))
}

/// The header and the body, without the padding between them, which was never on the air.
fn split_header<'a>(radiotap: &Radiotap, header: &Header, bytes: &'a [u8]) -> [&'a [u8]; 2] {
    let (head, rest) = bytes.split_at(header.length);
    let padding = if radiotap.is_padded() { header.padding() } else { 0 };
    // A frame with no body need not be padded.
    [head, rest.get(padding..).unwrap_or_default()]
}

fn verify(radiotap: &Radiotap, stated: u32, parts: [&[u8]; 2]) -> Result<Fcs, WifiError> {
    let mut crc = crc32fast::Hasher::new();
    parts.iter().for_each(|part| crc.update(part));
    if crc.finalize() == stated {
        Ok(Fcs::Verified)
    } else if stated == 0 || radiotap.transmit_status().is_some() {
        Ok(Fcs::Placeholder)
    } else {
        Err(WifiError::BadFcs)
    }
}
