//! The first bytes of every frame: its version, its cipher and its length.

use super::{Reader, WireError};

const VERSION: u8 = 1;

pub(super) const BYTES: usize = 1 + 2;

#[derive(Clone, Copy)]
pub(super) enum Cipher {
    None = 0,
    XChaCha20Poly1305 = 1,
}

/// The envelope of so many bytes.
pub(super) fn start(cipher: Cipher, contents: usize) -> [u8; BYTES] {
    let length = u16::try_from(BYTES + contents).expect("packets and messages are far smaller");
    let [high, low] = length.to_be_bytes();
    [VERSION << 4 | cipher as u8, high, low]
}

/// What an envelope encloses, without whatever follows it, such as Ethernet's padding.
pub(super) fn contents(bytes: &[u8], expected: Cipher) -> Result<&[u8], WireError> {
    let mut reader = Reader::new(bytes);
    let first = reader.u8()?;
    match (first >> 4, first & 0x0f) {
        (VERSION, cipher) if cipher == expected as u8 => {}
        (VERSION, cipher) => return Err(WireError::Cipher(cipher)),
        (version, _) => return Err(WireError::Version(version)),
    }
    let length = usize::from(reader.u16()?);
    bytes.get(BYTES..length).ok_or(WireError::Truncated)
}
