//! Sound files, in all the shapes that tools give them.

use std::io::{self, Read};

use hopwise_pcap::{LinkType, MAX_RECORD_BYTES, Reader};
use serde_json::json;

use crate::build::Order::{self, Big, Little};
use crate::build::{MICROS, NANOS, ethernet, gzip, ipv4, join};
use crate::{column, decode_sound_file};

#[test]
fn pcap_is_read_in_either_order_and_either_resolution() {
    for order in Order::BOTH {
        for (magic, time) in [(MICROS, "4000000000.123456000"), (NANOS, "4000000000.000123456")] {
            let record = order.pcap_record(4_000_000_000, 123_456, &ipv4());
            let frames = decode_sound_file(&[order.pcap_header(magic, 99, 101), record].concat());
            assert_eq!(column(&frames, "time"), json!([time]));
            assert_eq!(column(&frames, "src"), json!(["10.42.0.1"]));
        }
    }
}

#[test]
fn a_fraction_of_more_than_a_second_is_carried() {
    let file = [Little.pcap_header(MICROS, 0, 101), Little.pcap_record(1, 2_500_000, &ipv4())];
    assert_eq!(decode_sound_file(&file.concat())[0]["time"], "3.500000000");
}

#[test]
fn bits_about_check_sequences_are_no_part_of_the_link_type() {
    let record = Big.pcap_record(1, 0, &ethernet(0x0800, &ipv4()));
    let frames = decode_sound_file(&[Big.pcap_header(MICROS, 0, 0x2400_0001), record].concat());
    assert_eq!(frames[0]["dst"], "10.42.0.2");
}

#[test]
fn records_may_be_empty_or_far_longer_than_the_snap_length() {
    let lengths = [0, 300_000, MAX_RECORD_BYTES, 1];
    let records = lengths.map(|length| Little.pcap_record(1, 0, &vec![0; length]));
    let frames = decode_sound_file(&[Little.pcap_header(MICROS, 96, 1), records.concat()].concat());
    assert_eq!(column(&frames, "captured"), json!(lengths));
}

#[test]
fn a_file_with_no_frames_is_sound() {
    assert!(decode_sound_file(&Little.pcap_header(MICROS, 0, 1)).is_empty());
    assert!(decode_sound_file(&Little.section()).is_empty());
}

#[test]
fn each_interface_has_its_own_clock() {
    let cases: [(u8, i64, u64, Option<&str>); 8] = [
        (0, 0, 7, Some("7.000000000")),
        (3, 100, 1500, Some("101.500000000")),
        (9, -1, 5_000_000_001, Some("4.000000001")),
        (12, 0, 2_000_000_003_999, Some("2.000000003")),
        (0x8a, 0, 1024 + 256, Some("1.250000000")),
        (0x7f, 0, u64::MAX, Some("0.000000000")),
        (6, -2, 1_000_000, None),
        (0, 1, u64::MAX, None),
    ];
    for order in Order::BOTH {
        let mut file = order.section();
        for (interface, (resolution, offset, ticks, _)) in (0..).zip(cases) {
            let offset = order.number(offset.cast_unsigned(), 8);
            let options = [(2, &b"not \xff UTF-8"[..]), (9, &[resolution]), (14, &offset)];
            file.extend(order.interface(LinkType::RAW, 0, &options));
            file.extend(order.packet(interface, ticks, &ipv4()));
        }
        assert_eq!(column(&decode_sound_file(&file), "time"), json!(cases.map(|case| case.3)));
    }
}

#[test]
fn each_section_has_its_own_order_and_interfaces_and_only_packets_count() {
    let file = [
        Little.section(),
        Little.interface(LinkType::ETHERNET, 0, &[]),
        Little.interface(LinkType::RAW, 0, &[]),
        Little.packet(1, 1, &ipv4()),
        Little.block(5, &[&[0; 12]]),
        Little.block(0x4000_0bad, &[b"a vendor's"]),
        Little.obsolete_packet(1, 2, &ipv4()),
        Big.section(),
        Big.interface(LinkType::RAW, 0, &[(9, &[9])]),
        Big.packet(0, 3, &ipv4()),
    ];
    let frames = decode_sound_file(&file.concat());
    assert_eq!(column(&frames, "frame"), json!([1, 2, 3]));
    assert_eq!(column(&frames, "interface"), json!([1, 1, 0]));
    assert_eq!(column(&frames, "time"), json!(["0.000001000", "0.000002000", "0.000000003"]));
    assert!(frames.iter().all(|frame| frame["src"] == "10.42.0.1"));
}

#[test]
fn a_simple_packet_has_no_time_and_ends_at_its_length_or_the_snap_length() {
    for (snap_length, kept) in [(0, 39), (21, 21)] {
        let packet = Big.block(3, &[&Big.words(&[39]), &ipv4()[..kept]]);
        let file = [Big.section(), Big.interface(LinkType::RAW, snap_length, &[]), packet];
        let frame = &decode_sound_file(&file.concat())[0];
        assert_eq!(
            json!([frame["time"], frame["length"], frame["captured"]]),
            json!([null, 39, kept])
        );
    }
}

#[test]
fn gzip_is_read_even_in_several_members() {
    for file in [join(&Little.pcap_parts()), join(&Big.pcapng_parts())] {
        let expected = decode_sound_file(&file);
        assert_eq!(expected.len(), 3);
        assert_eq!(decode_sound_file(&gzip(&file)), expected);
        assert_eq!(decode_sound_file(&Vec::from_iter(file.chunks(7).flat_map(gzip))), expected);
    }
}

/// A slow pipe: one byte at a time, with signals in between, and nothing after the last.
struct Trickle<'a> {
    bytes: &'a [u8],
    is_interrupted: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.bytes.is_empty(), "a live pipe would block here");
        self.is_interrupted = !self.is_interrupted;
        if self.is_interrupted {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.bytes.read(&mut buffer[..1])
    }
}

#[test]
fn a_frame_from_a_pipe_needs_no_byte_beyond_its_own() {
    let pcap = join(&Little.pcap_parts());
    for file in [gzip(&pcap), pcap, join(&Little.pcapng_parts())] {
        let mut reader = Reader::new(Trickle { bytes: &file, is_interrupted: false }).unwrap();
        for _ in 0..3 {
            assert_eq!(reader.next_frame().unwrap().unwrap().bytes, ipv4());
        }
    }
}
