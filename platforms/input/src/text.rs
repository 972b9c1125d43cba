//! The one place where a user's file becomes text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::InputError;

const MOST_FILE_BYTES: usize = 256 << 20;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\u{1a}';

/// A file's text with `\n` between its lines, from UTF-8 or UTF-16, gzipped or not.
///
/// Bytes of a legacy code page become U+FFFD: no format of ours needs them outside its comments.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    read_up_to(path, MOST_FILE_BYTES)
}

/// Like [`read_text`], for a file that a running node may have to read again at any time.
pub fn read_regular_file(path: &Path, most_bytes: usize) -> Result<String, InputError> {
    // A pipe can keep its reader waiting for ever, and has nothing for a reload.
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        return Err(InputError::in_file(path, "is not a regular file"));
    }
    read_up_to(path, most_bytes)
}

fn read_up_to(path: &Path, most_bytes: usize) -> Result<String, InputError> {
    let file = File::open(path).map_err(|error| format!("cannot be opened: {error}"));
    file.and_then(|file| read_all(file, most_bytes))
        .and_then(|bytes| unpack(bytes, most_bytes))
        .and_then(decode)
        .map(tidy)
        .map_err(|cause| InputError::in_file(path, cause))
}

fn read_all(source: impl Read, most_bytes: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match source.take(most_bytes as u64 + 1).read_to_end(&mut bytes) {
        Ok(length) if length <= most_bytes => Ok(bytes),
        Ok(_) if most_bytes < 1 << 20 => {
            Err(format!("holds more than the limit of {} KiB", most_bytes >> 10))
        }
        Ok(_) => Err(format!("holds more than the limit of {} MiB", most_bytes >> 20)),
        Err(error) => Err(format!("cannot be read to its end: {error}")),
    }
}

fn unpack(bytes: Vec<u8>, most_bytes: usize) -> Result<Vec<u8>, String> {
    if bytes.starts_with(GZIP_MAGIC) {
        read_all(MultiGzDecoder::new(bytes.as_slice()), most_bytes)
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
