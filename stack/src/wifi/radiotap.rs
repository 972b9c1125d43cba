//! The radiotap header: what the radio knows about a frame.
//!
//! A chain of presence words says which fields follow. Fields carry no length, so nothing can be
//! read past one that is unknown. The header's own length still leads to the frame.

use super::WifiError;
use super::reader::Reader;
use crate::TransmitStatus;

/// Version, padding and length.
const PREAMBLE_BYTES: usize = 4;

/// The numbers of the presence bits whose fields are kept.
pub(super) mod field {
    pub(crate) const FLAGS: usize = 1;
    pub(crate) const RATE: usize = 2;
    pub(crate) const CHANNEL: usize = 3;
    pub(crate) const SIGNAL: usize = 5;
    pub(crate) const RX_FLAGS: usize = 14;
    pub(crate) const TX_FLAGS: usize = 15;
    pub(crate) const DATA_RETRIES: usize = 17;
    pub(crate) const EXTENDED_CHANNEL: usize = 18;
    pub(crate) const ZERO_LENGTH_PSDU: usize = 26;
}

/// Alignment and size of each field, by presence bit. Bit 28 announces TLVs, which fill the rest of
/// the header and hold nothing that is kept.
const LAYOUTS: [(u8, u8); 28] = [
    (8, 8),  // TSF timer
    (1, 1),  // flags
    (1, 1),  // rate
    (2, 4),  // channel
    (2, 2),  // FHSS
    (1, 1),  // signal, dBm
    (1, 1),  // noise, dBm
    (2, 2),  // lock quality
    (2, 2),  // TX attenuation
    (2, 2),  // TX attenuation, dB
    (1, 1),  // TX power
    (1, 1),  // antenna
    (1, 1),  // signal, dB
    (1, 1),  // noise, dB
    (2, 2),  // RX flags
    (2, 2),  // TX flags
    (1, 1),  // RTS retries
    (1, 1),  // data retries
    (4, 8),  // extended channel
    (1, 3),  // MCS
    (4, 8),  // A-MPDU status
    (2, 12), // VHT
    (8, 12), // timestamp
    (2, 12), // HE
    (2, 12), // HE-MU
    (2, 6),  // HE-MU, other user
    (1, 1),  // zero-length PSDU
    (2, 4),  // L-SIG
];

// The top three bits of every presence word describe the next word.
const FIELD_BITS: usize = 29;
const RADIOTAP_NEXT: u32 = 1 << 29;
const VENDOR_NEXT: u32 = 1 << 30;
const ANOTHER_WORD: u32 = 1 << 31;

const FCS_AT_END: u8 = 0x10;
const DATA_PAD: u8 = 0x20;
const BAD_FCS: u8 = 0x40;

const RX_BAD_PLCP: u16 = 0x0002;

const TX_FAILED: u16 = 0x0001;
pub(super) const TX_NO_ACK: u16 = 0x0008;
pub(super) const TX_KEEP_SEQUENCE: u16 = 0x0010;
pub(super) const TX_KEEP_ORDER: u16 = 0x0020;

/// What a radiotap header says. A field that comes again describes one antenna or one attempt, so
/// the first is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Radiotap {
    pub flags: Option<u8>,
    /// In units of 500 kbit/s. HT and later rates have none.
    pub rate: Option<u8>,
    pub frequency_mhz: Option<u16>,
    pub signal_dbm: Option<i8>,
    pub rx_flags: Option<u16>,
    pub tx_flags: Option<u16>,
    pub data_retries: Option<u8>,
    /// The radio heard a transmission with no frame in it, or did not capture the frame.
    pub has_no_frame: bool,
}

/// What the bits of a presence word stand for.
#[derive(Clone, Copy)]
enum Namespace {
    Radiotap,
    /// Radiotap's fields from 32 on, of which none is defined.
    RadiotapContinued,
    Vendor,
}

impl Radiotap {
    /// Returns the header, and the bytes that follow it.
    pub fn parse(bytes: &[u8]) -> Result<(Self, &[u8]), WifiError> {
        let mut preamble = Reader::new(bytes, WifiError::RadiotapTruncated);
        let ([version, _], length) = (preamble.array()?, preamble.u16()?);
        if version != 0 {
            return Err(WifiError::RadiotapVersion(version));
        }
        let (header, rest) =
            bytes.split_at_checked(length.into()).ok_or(WifiError::RadiotapTruncated)?;

        let mut fields = Reader::new(header, WifiError::RadiotapLength(length));
        fields.bytes(PREAMBLE_BYTES)?;
        let words = fields.clone();
        while fields.u32()? & ANOTHER_WORD != 0 {}
        Ok((Self::read_fields(words, fields)?, rest))
    }

    fn read_fields(mut words: Reader<'_>, mut fields: Reader<'_>) -> Result<Self, WifiError> {
        let mut radiotap = Self::default();
        let mut namespace = Namespace::Radiotap;
        loop {
            let word = words.u32()?;
            for bit in (0..FIELD_BITS).filter(|bit| word & (1 << bit) != 0) {
                match (namespace, LAYOUTS.get(bit)) {
                    (Namespace::Radiotap, Some(&(alignment, size))) => {
                        fields.align(alignment.into())?;
                        radiotap.keep(bit, fields.bytes(size.into())?);
                    }
                    (Namespace::Vendor, _) => break,
                    _ => return Ok(radiotap),
                }
            }
            if word & ANOTHER_WORD == 0 {
                return Ok(radiotap);
            }
            namespace = namespace.after(word, &mut fields)?;
        }
    }

    fn keep(&mut self, bit: usize, value: &[u8]) {
        let number = |low, high| u16::from_le_bytes([low, high]);
        match (bit, value) {
            (field::FLAGS, &[flags]) => keep_first(&mut self.flags, flags),
            (field::RATE, &[rate]) => keep_first(&mut self.rate, rate),
            (field::CHANNEL, &[low, high, _, _])
            | (field::EXTENDED_CHANNEL, &[_, _, _, _, low, high, _, _]) => {
                keep_first(&mut self.frequency_mhz, number(low, high));
            }
            (field::SIGNAL, &[dbm]) => keep_first(&mut self.signal_dbm, dbm.cast_signed()),
            (field::RX_FLAGS, &[low, high]) => keep_first(&mut self.rx_flags, number(low, high)),
            (field::TX_FLAGS, &[low, high]) => keep_first(&mut self.tx_flags, number(low, high)),
            (field::DATA_RETRIES, &[retries]) => keep_first(&mut self.data_retries, retries),
            (field::ZERO_LENGTH_PSDU, _) => self.has_no_frame = true,
            _ => {}
        }
    }

    /// What became of a frame that this radio sent, or `None` for one that it received.
    ///
    /// Linux reports every broadcast as a success, and only the frame's address shows that it is one.
    pub fn transmit_status(&self) -> Option<TransmitStatus> {
        let (flags, retries) = (self.tx_flags?, self.data_retries.unwrap_or(0));
        Some(if flags & TX_NO_ACK != 0 {
            TransmitStatus::Unknown
        } else if flags & TX_FAILED != 0 {
            TransmitStatus::Failed { retries }
        } else {
            TransmitStatus::Acknowledged { retries }
        })
    }

    /// Whether the frame ends in its check sequence.
    pub fn has_fcs(&self) -> bool {
        self.has_flag(FCS_AT_END)
    }

    /// Whether the driver has padded the 802.11 header to a multiple of four bytes.
    pub fn is_padded(&self) -> bool {
        self.has_flag(DATA_PAD)
    }

    /// Refuses a frame that the radio itself found damaged.
    pub fn check(&self) -> Result<(), WifiError> {
        if self.rx_flags.is_some_and(|flags| flags & RX_BAD_PLCP != 0) {
            Err(WifiError::BadPlcp)
        } else if self.has_flag(BAD_FCS) {
            Err(WifiError::BadFcs)
        } else {
            Ok(())
        }
    }

    fn has_flag(&self, flag: u8) -> bool {
        self.flags.is_some_and(|flags| flags & flag != 0)
    }
}

impl Namespace {
    /// The namespace of the word that follows `word`. A vendor's fields are skipped all at once.
    fn after(self, word: u32, fields: &mut Reader<'_>) -> Result<Self, WifiError> {
        if word & VENDOR_NEXT != 0 {
            fields.align(2)?;
            let (_oui_and_selector, length) = (fields.bytes(4)?, fields.u16()?);
            fields.bytes(length.into())?;
            return Ok(Self::Vendor);
        }
        Ok(match self {
            _ if word & RADIOTAP_NEXT != 0 => Self::Radiotap,
            Self::Radiotap | Self::RadiotapContinued => Self::RadiotapContinued,
            Self::Vendor => Self::Vendor,
        })
    }
}

fn keep_first<T>(kept: &mut Option<T>, value: T) {
    kept.get_or_insert(value);
}
