use hopwise_stack::TransmitStatus;
use hopwise_stack::wifi::{Radiotap, WifiError, parse};

use crate::build::*;

/// Reads a header, and checks that the frame behind it is found.
fn read(words: &[u32], fields: &str) -> Radiotap {
    let bytes = [radiotap(words, fields), frame("0800", &[PACKET])].concat();
    let captured = parse(&bytes).unwrap();
    assert_eq!(captured.data.unwrap().payload, PAYLOAD);
    captured.radiotap
}

#[test]
fn a_header_may_be_empty() {
    assert_eq!(read(&[0], ""), Radiotap::default());
}

#[test]
fn fields_are_aligned_from_the_start_of_the_header() {
    // Two presence words leave the TSF timer four bytes short of its alignment.
    let read = read(&[0x8000_402b, 0], "eeeeeeee 0102030405060708 02 ee 6c09a000 c4 ee 0100");
    assert_eq!((read.flags, read.rate), (Some(2), None));
    assert_eq!((read.frequency_mhz, read.signal_dbm), (Some(2412), Some(-60)));
    assert_eq!(read.rx_flags, Some(1));
}

#[test]
fn the_first_occurrence_of_a_field_wins() {
    let read = read(&[0xa000_0020, 0xa000_0820, 0x0000_0024], "c4 b000 0c a0");
    assert_eq!((read.signal_dbm, read.rate), (Some(-60), Some(12)));
}

#[test]
fn the_extended_channel_gives_a_frequency_too() {
    assert_eq!(read(&[0x0004_0004], "0c eeeeee 40010000 3c14 24 00").frequency_mhz, Some(5180));
}

#[test]
fn he_mu_for_another_user_takes_six_bytes() {
    assert_eq!(read(&[0xa200_0004, 0x20], "0c ee 010203040506 c4").signal_dbm, Some(-60));
}

#[test]
fn vendor_namespaces_are_skipped() {
    // The first vendor has two presence words, and a second vendor follows at once.
    let words = [0xc000_0004, 0x8000_0020, 0xc000_00ff, 0xa000_0020, 0x0000_0020];
    let read = read(&words, "0c ee 00112200 0300 010203 ee 00334401 0100 04 c4");
    assert_eq!((read.rate, read.signal_dbm), (Some(12), Some(-60)));
}

#[test]
fn an_unknown_field_hides_those_after_it() {
    let read = read(&[0x8000_0004, 0xa000_0001, 0x0000_0020], "0c 010203 c4");
    assert_eq!((read.rate, read.signal_dbm), (Some(12), None));
}

#[test]
fn an_empty_further_word_hides_nothing() {
    assert_eq!(read(&[0x8000_0004, 0xa000_0000, 0x0000_0020], "0c c4").signal_dbm, Some(-60));
}

#[test]
fn tlvs_are_not_read_as_fields() {
    let read = read(&[0xb000_0004, 0x0000_0020], "0c eeeeee 6300 0400 01020304");
    assert_eq!((read.rate, read.signal_dbm), (Some(12), None));
}

#[test]
fn only_transmit_flags_make_a_status() {
    let status = |word, fields| read(&[word], fields).transmit_status();
    assert_eq!(status(0x2_8004, "0c00 0000 02"), Some(TransmitStatus::Acknowledged { retries: 2 }));
    assert_eq!(status(0x2_8004, "0c00 0100 07"), Some(TransmitStatus::Failed { retries: 7 }));
    assert_eq!(status(0x0_8000, "0400"), Some(TransmitStatus::Acknowledged { retries: 0 }));
    assert_eq!(status(0x0_8000, "0800"), Some(TransmitStatus::Unknown));
    assert_eq!(status(0x2_0004, "0c 02"), None);
}

#[test]
fn a_zero_length_psdu_has_no_frame() {
    let bytes = radiotap(&[0x0400_0002], "10 00");
    let captured = parse(&bytes).unwrap();
    assert_eq!((captured.frame, captured.data), (None, None));
    assert_eq!(parse(&radiotap(&[0], "")), Err(WifiError::Truncated));
}

#[test]
fn a_bad_plcp_header_is_refused() {
    let bytes = [radiotap(&[0x4000], "0200"), frame("0800", &[PACKET])].concat();
    assert_eq!(parse(&bytes), Err(WifiError::BadPlcp));
}

#[test]
fn malformed_headers_have_reasons() {
    let cases = [
        (hex("00 00 08"), WifiError::RadiotapTruncated),
        (hex("00 00 0900 00000000"), WifiError::RadiotapTruncated),
        (hex("01 00 0800 00000000"), WifiError::RadiotapVersion(1)),
        (hex("00 00 0000 00000000"), WifiError::RadiotapLength(0)),
        (hex("00 00 0700 00000000"), WifiError::RadiotapLength(7)),
        // A presence word, a field and a vendor's data that would each lie in the frame.
        (hex("00 00 0800 00000080 00000000"), WifiError::RadiotapLength(8)),
        (hex("00 00 0a00 08000000 6c09a000"), WifiError::RadiotapLength(10)),
        (radiotap(&[0xc000_0000, 0], "00112200 ffff"), WifiError::RadiotapLength(18)),
    ];
    for (bytes, reason) in cases {
        assert_eq!(parse(&bytes), Err(reason), "{bytes:02x?}");
    }
}
