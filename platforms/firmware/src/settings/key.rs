//! A mesh key, as `hopwise keygen` writes it: a mark, then the Base64 of 32 bytes and their CRC.

use base64ct::{Base64UrlUnpadded, Encoding};
use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use hopwise_stack::Key;

/// Tables would take flash, to speed up what is done once.
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// What a key of any version starts with.
pub(super) const MARK: &str = "hopwise-key-";

pub(super) fn decode(text: &str) -> Result<Key, &'static str> {
    let encoded = text
        .strip_prefix("hopwise-key-1:")
        .ok_or("this firmware reads only keys that start with `hopwise-key-1:`")?;
    let mut buffer = [0; 36];
    match Base64UrlUnpadded::decode(encoded, &mut buffer).ok().and_then(<[u8]>::split_first_chunk) {
        Some((secret, check)) if check == CRC.checksum(secret).to_be_bytes() => {
            Ok(Key::new(*secret))
        }
        _ => Err("this key is mistyped or cut short; copy it again, alone on its line"),
    }
}
