//! The one place where a user's file becomes text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::InputError;
use super::limits::MOST_FILE_BYTES;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\u{1a}';

/// A file's text with `\n` between its lines, from UTF-8 or UTF-16, gzipped or not.
///
/// Bytes of a legacy code page become U+FFFD: no format of ours needs them outside its comments.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let file = File::open(path).map_err(|error| format!("cannot be opened: {error}"));
    file.and_then(read_all)
        .and_then(unpack)
        .and_then(decode)
        .map(tidy)
        .map_err(|cause| InputError::in_file(path, cause))
}

fn read_all(source: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match source.take(MOST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes) {
        Ok(..=MOST_FILE_BYTES) => Ok(bytes),
        Ok(_) => Err(format!("holds more than the limit of {} MiB", MOST_FILE_BYTES >> 20)),
        Err(error) => Err(format!("cannot be read to its end: {error}")),
    }
}

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if bytes.starts_with(GZIP_MAGIC) {
        read_all(MultiGzDecoder::new(bytes.as_slice()))
    } else if bytes.starts_with(ZIP_MAGIC) {
        Err("is a zip archive or a workbook; unpack it, or save it as CSV".to_owned())
    } else {
        Ok(bytes)
    }
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    // UTF-16 without a byte-order mark shows in the zero half of its first character.
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    };
    if text.contains('\0') {
        return Err("is not text in UTF-8 or UTF-16: it has zero bytes".to_owned());
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err("ends in the middle of a UTF-16 character; is it cut short?".to_owned());
    };
    Ok(String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>()))
}

fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files that were joined have these marks in the middle too.
    text.retain(|each| each != BYTE_ORDER_MARK && each != DOS_END_OF_FILE);
    text
}
