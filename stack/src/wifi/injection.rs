//! The frames that are written to a monitor interface.

use alloc::vec::Vec;

use super::body::SNAP;
use super::radiotap::{TX_KEEP_ORDER, TX_KEEP_SEQUENCE, TX_NO_ACK, field};
use super::{BSSID, FrameControl, is_group};

const RADIOTAP_BYTES: u16 = 13;
const PRESENT: u32 = 1 << field::RATE | 1 << field::TX_FLAGS | 1 << field::DATA_RETRIES;
const MAC_HEADER_BYTES: usize = 24;

/// A data frame in the cell [`BSSID`], and how the radio is to send it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Injection {
    pub to: [u8; 6],
    pub from: [u8; 6],
    /// Only the low twelve bits are sent, and some drivers put their own in their place.
    pub sequence: u16,
    /// In units of 500 kbit/s.
    pub rate: u8,
    /// Linux heeds this only beside a rate that the channel has.
    pub retries: u8,
    pub ethertype: u16,
}

impl Injection {
    /// All that precedes the payload: radiotap, 802.11 and LLC/SNAP. An interface's MTU counts it.
    pub const HEADER_BYTES: usize = RADIOTAP_BYTES as usize + MAC_HEADER_BYTES + SNAP.len() + 2;

    /// Appends the frame to `out`. The radio adds the check sequence.
    pub fn emit(&self, payload: &[u8], out: &mut Vec<u8>) {
        out.reserve(Self::HEADER_BYTES + payload.len());
        self.emit_radiotap(out);
        self.emit_mac_header(out);
        out.extend(SNAP);
        out.extend(self.ethertype.to_be_bytes());
        out.extend_from_slice(payload);
    }

    fn emit_radiotap(&self, out: &mut Vec<u8>) {
        let no_ack = if is_group(self.to) { TX_NO_ACK } else { 0 };
        out.extend([0, 0]); // version and padding
        out.extend(RADIOTAP_BYTES.to_le_bytes());
        out.extend(PRESENT.to_le_bytes());
        out.extend([self.rate, 0]); // aligns the flags
        out.extend((TX_KEEP_SEQUENCE | TX_KEEP_ORDER | no_ack).to_le_bytes());
        out.push(self.retries);
    }

    fn emit_mac_header(&self, out: &mut Vec<u8>) {
        out.extend(FrameControl::PLAIN_DATA.0.to_le_bytes());
        out.extend([0, 0]); // duration
        out.extend([self.to, self.from, BSSID].as_flattened());
        out.extend((self.sequence << 4).to_le_bytes());
    }
}
