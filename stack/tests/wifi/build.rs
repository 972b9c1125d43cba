//! Makes frames by other means than the code under test.

use hopwise_stack::wifi::Injection;

pub(crate) const A1: [u8; 6] = [2, 0, 0, 0, 0, 1];
pub(crate) const A2: [u8; 6] = [2, 0, 0, 0, 0, 2];
pub(crate) const A3: [u8; 6] = [2, 0, 0, 0, 0, 3];
pub(crate) const A4: [u8; 6] = [2, 0, 0, 0, 0, 4];
pub(crate) const BROADCAST: [u8; 6] = [0xff; 6];

/// LLC/SNAP with the mesh's EtherType, and then [`PAYLOAD`].
pub(crate) const PACKET: &str = "aaaa03 000000 88b5 68656c6c6f";
pub(crate) const PAYLOAD: &[u8] = b"hello";

pub(crate) const FCS_AT_END: u8 = 0x10;
pub(crate) const DATA_PAD: u8 = 0x20;
pub(crate) const BAD_FCS: u8 = 0x40;

pub(crate) const INJECTION: Injection =
    Injection { to: A1, from: A2, sequence: 0x123, rate: 12, retries: 3, ethertype: 0x88b5 };

pub(crate) fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// A radiotap header. `fields` includes their padding.
pub(crate) fn radiotap(words: &[u32], fields: &str) -> Vec<u8> {
    let mut bytes = vec![0; 4];
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes.extend(hex(fields));
    let length = u16::try_from(bytes.len()).unwrap();
    bytes[2..4].copy_from_slice(&length.to_le_bytes());
    bytes
}

/// `frame` behind a radiotap header that has only flags.
pub(crate) fn flagged(flags: u8, frame: &[u8]) -> Vec<u8> {
    [&radiotap(&[0x2], &format!("{flags:02x}")), frame].concat()
}

/// A frame with the addresses 1 to 3 and the sequence number 0x123, and then `rest`.
pub(crate) fn frame(control: &str, rest: &[&str]) -> Vec<u8> {
    hex(&format!("{control} 0000 020000000001 020000000002 020000000003 3012 {}", rest.concat()))
}

/// The same frame as a later fragment.
pub(crate) fn as_fragment(number: u8, mut frame: Vec<u8>) -> Vec<u8> {
    frame[22] |= number;
    frame
}

pub(crate) fn with_fcs(frame: &[u8]) -> Vec<u8> {
    [frame, &crc32fast::hash(frame).to_le_bytes()].concat()
}

/// Pads a header of `length` bytes to a multiple of four, as some drivers do.
pub(crate) fn padded(length: usize, frame: &[u8]) -> Vec<u8> {
    let (header, body) = frame.split_at(length);
    [header, &[0xee; 3][..length.next_multiple_of(4) - length], body].concat()
}

pub(crate) fn injected(injection: Injection, payload: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    injection.emit(payload, &mut bytes);
    bytes
}
