//! Files that are cut, damaged, or no captures at all.

use std::io::{self, Read};

use hopwise_pcap::{LinkType, MAX_INTERFACES, MAX_RECORD_BYTES, Place, ReadError, Reader};

use crate::build::Order::{Big, Little};
use crate::build::{MICROS, gzip, ipv4, join};
use crate::decode_file;

#[track_caller]
fn assert_ends(file: &[u8], whole_frames: usize, words: &str) {
    let (frames, error) = decode_file(file);
    let message = error.expect("it is refused").to_string();
    assert!(message.contains(words), "{words:?} is not in: {message}");
    assert_eq!(frames.len(), whole_frames, "{message}");
}

#[test]
fn a_file_cut_anywhere_gives_its_whole_frames_and_says_where_it_ends() {
    for parts in [Little.pcap_parts(), Big.pcapng_parts()] {
        let (file, mut whole) = (join(&parts), Place { frames: 0, offset: 0 });
        for (part, is_frame) in parts {
            let start = whole.offset as usize;
            // It takes four bytes to know a capture.
            for cut in (start + 1).max(4)..start + part.len() {
                let (frames, error) = decode_file(&file[..cut]);
                let Some(ReadError::CutShort { place, end }) = error else { panic!("{error:?}") };
                assert_eq!((frames.len() as u64, place, end), (whole.frames, whole, cut as u64));
            }
            whole.frames += u64::from(is_frame);
            whole.offset += part.len() as u64;
        }
    }
}

#[test]
fn gzip_that_is_cut_or_damaged_gives_the_frames_before_that() {
    let mut file = gzip(&join(&Little.pcap_parts()));
    for cut in 2..file.len() {
        let (_, error) = decode_file(&file[..cut]);
        assert!(matches!(error, Some(ReadError::CutShort { .. })), "at {cut}: {error:?}");
    }
    let checksum = file.len() - 8;
    assert_ends(&file[..checksum], 3, "cut short after frame 3");
    file[checksum] ^= 1;
    assert_ends(&file, 3, "damaged after frame 3");
}

#[test]
fn what_is_not_a_capture_is_called_that() {
    assert_ends(b"", 0, "not a capture: it is empty");
    assert_ends(&gzip(b""), 0, "not a capture: it is empty");
    assert_ends("12:00 café > thé\n".as_bytes(), 0, "not a capture: it is text");
    assert_ends(b"\n\r\r\nlike a section, but text", 0, "not a capture: it is text");
    assert_ends(&gzip(b"words"), 0, "not a capture: it is text");
    assert_ends(b"\x28\xb5\x2f\xfd\x04", 0, "zstd");
    assert_ends(b"\xfd7zXZ\0\0", 0, "xz");
    assert_ends(&[0; 100], 0, "not a capture: it starts like neither");

    let folder = tempfile::tempdir().unwrap();
    let error = Reader::open(folder.path()).err().unwrap();
    assert_eq!(error.to_string(), "not a capture: it is a directory");
}

/// The rest of a pipe that never ends, and must not be waited for.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("it waits for the rest of an absurd record");
    }
}

#[test]
fn a_huge_length_is_refused_without_reading_on() {
    for huge in [MAX_RECORD_BYTES as u32 + 1, u32::MAX] {
        let pcap = [Little.pcap_header(MICROS, u32::MAX, 1), Little.words(&[0, 0, huge, huge])];
        let pcapng = [Big.section(), Big.words(&[6, huge, 0])];
        for [header, record] in [pcap, pcapng] {
            let mut reader =
                Reader::new(header.as_slice().chain(&record[..]).chain(Stalled)).unwrap();
            let error = reader.next_frame().unwrap_err();
            assert!(
                matches!(error, ReadError::TooLong { length, .. } if length == huge),
                "{error}"
            );
            assert!(reader.next_frame().unwrap().is_none());
        }
    }
}

#[test]
fn a_block_that_makes_no_sense_ends_the_file_with_a_reason() {
    let sound = join(&Little.pcapng_parts());
    let then = |block: &[u8], words: &str| assert_ends(&[&sound, block].concat(), 3, words);
    then(&[0; 12], &format!("after frame 3, at byte {}: a block of type 0", sound.len()));
    then(&Little.block(6, &[&[0; 8]]), "a block of type 6 cannot be 20 bytes long");
    then(&Little.words(&[9, 12, 16]), "starts with the length 12, and ends with 16");
    then(&Little.packet(1, 0, &ipv4()), "interface 1");
    then(&[Little.section(), Little.packet(0, 0, &ipv4())].concat(), "interface 0");
    then(&Little.block(6, &[&Little.words(&[0, 0, 0, 99, 99])]), "99 bytes does not fit");
    then(&Little.block(0x0a0d_0d0a, &[&[0; 16]]), "no byte-order mark");
    then(&Little.interface(LinkType::RAW, 0, &[]).repeat(MAX_INTERFACES), "65536 interfaces");
}

#[test]
fn a_later_version_of_either_format_is_named() {
    let (mut pcap, mut pcapng) = (Little.pcap_header(MICROS, 0, 1), Little.section());
    (pcap[4], pcapng[12]) = (3, 2);
    assert_ends(&pcap, 0, "pcap version 3 is unknown");
    assert_ends(&pcapng, 0, "pcapng version 2 is unknown");
}
