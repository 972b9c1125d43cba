//! What a file that is not a capture is, by its first bytes.

/// Enough to tell any of these apart, and less than the shortest capture.
pub(super) const BYTES: usize = 12;

pub(super) const GZIP: &[u8] = b"\x1f\x8b";

const OTHER_FORMATS: [(&[u8], &str); 9] = [
    (GZIP, "it is compressed with gzip twice; pipe it through `zcat`"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; pipe it through `zstdcat`"),
    (b"\xfd7zXZ\0", "it is compressed with xz; pipe it through `xzcat`"),
    (b"BZh", "it is compressed with bzip2; pipe it through `bzcat`"),
    (b"\x04\x22\x4d\x18", "it is compressed with lz4; pipe it through `lz4cat`"),
    (b"PK\x03\x04", "it is a zip archive; unpack it first"),
    (b"snoop\0\0\0", "it is in snoop's format; convert it with `editcap`"),
    (b"GMBU", "it is in Network Monitor's format; convert it with `editcap`"),
    (b"XCP\0", "it is in Sniffer's format; convert it with `editcap`"),
];

pub(super) fn describe(start: &[u8]) -> &'static str {
    match OTHER_FORMATS.iter().find(|(signature, _)| start.starts_with(signature)) {
        Some((_, description)) => description,
        None if start.is_empty() => "it is empty",
        None if is_text(start) => "it is text; tcpdump and tshark write a capture with `-w`",
        None => "it starts like neither pcap nor pcapng",
    }
}

fn is_text(start: &[u8]) -> bool {
    // The bytes may end in the middle of a character.
    let is_utf8 = str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none());
    is_utf8 && start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}
