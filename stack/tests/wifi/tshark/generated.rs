//! Frames with the features that the public captures lack.

use hopwise_stack::wifi::{Header, Injection, Radiotap};

use crate::build::*;

const FOURTH: &str = "020000000004";
const HT_CONTROL: &str = "00000001";

pub(super) fn all() -> Vec<Vec<u8>> {
    let frames = [data_frames(), mesh_frames(), opaque_frames(), other_frames()].concat();
    let wrapped = frames.iter().flat_map(|frame| wrappings(frame));
    let packet = frame("0800", &[PACKET]);
    let headers = radiotap_headers().into_iter().chain(each_field_before_a_signal());
    let behind_headers = headers.map(|header| match Radiotap::parse(&header) {
        Ok((radiotap, _)) if radiotap.has_no_frame => header,
        _ => [header, packet.clone()].concat(),
    });
    let injections = [A1, BROADCAST].map(|to| injected(Injection { to, ..INJECTION }, PAYLOAD));
    wrapped.chain(behind_headers).chain(damaged(&packet)).chain(injections).collect()
}

/// The ways in which drivers hand a frame over.
fn wrappings(frame: &[u8]) -> [Vec<u8>; 4] {
    let length = Header::parse(frame).unwrap().length;
    [
        flagged(0, frame),
        flagged(FCS_AT_END, &with_fcs(frame)),
        flagged(DATA_PAD, &padded(length, frame)),
        flagged(DATA_PAD | FCS_AT_END, &padded(length, &with_fcs(frame))),
    ]
}

/// Each DS layout, with and without QoS and the order bit.
fn data_frames() -> Vec<Vec<u8>> {
    let layouts = [(0, ""), (1, ""), (2, ""), (3, FOURTH)].into_iter();
    let frames = layouts.flat_map(|(ds, fourth)| {
        [
            frame(&format!("080{ds}"), &[fourth, PACKET]),
            frame(&format!("088{ds}"), &[fourth, PACKET]),
            frame(&format!("880{ds}"), &[fourth, "0500", PACKET]),
            frame(&format!("880{ds}"), &[fourth, "1001", PACKET]),
            frame(&format!("888{ds}"), &[fourth, "0600", HT_CONTROL, PACKET]),
        ]
    });
    frames.chain([frame("0808", &[PACKET]), frame("0800", &["aaaa03 0000f8 88b5 01"])]).collect()
}

fn mesh_frames() -> Vec<Vec<u8>> {
    vec![
        frame("8802", &["0001", "00 1f 07000000", PACKET]),
        frame("8802", &["0001", "01 1f 07000000 020000000005", PACKET]),
        frame("8803", &[FOURTH, "0001", "00 1f 07000000", PACKET]),
        frame("8803", &[FOURTH, "0001", "02 1f 07000000 020000000005 020000000006", PACKET]),
        frame("8883", &[FOURTH, "0001", HT_CONTROL, "00 1f 07000000", PACKET]),
    ]
}

/// Data frames that hold no whole packet in the clear.
fn opaque_frames() -> Vec<Vec<u8>> {
    let subframe = ["020000000005 020000000006 000d", PACKET].concat();
    vec![
        frame("4801", &[]),
        frame("c801", &["0700"]),
        frame("8841", &["0000", "0100002000000000", PACKET, "0102030405060708"]),
        frame("0804", &[PACKET]),
        as_fragment(1, frame("0800", &[PACKET])),
        frame("8800", &["8000", &subframe]),
        frame("8801", &["8000", &subframe]),
        frame("8802", &["8000", &subframe]),
        frame("8803", &[FOURTH, "8000", &subframe]),
        frame("0800", &["e0e003 ffff"]),
    ]
}

fn other_frames() -> Vec<Vec<u8>> {
    vec![
        frame("c000", &["0300"]),                             // deauthentication
        frame("c080", &[HT_CONTROL, "0300"]),                 // the same, with HT control
        hex("5400 0000 020000000001 020000000002 04 0100"),   // NDP announcement
        hex("7400 0000 020000000001 c400 00000001"),          // CTS in a wrapper
        hex("8400 0000 020000000001 020000000002 0400 3012"), // block ack request
        hex("9400 0000 020000000001 020000000002 0400 3012 ff00000000000000"), // block ack
        hex("a400 01c0 020000000001 020000000002"),           // PS-Poll
        hex("f400 0000 ffffffffffff 020000000002"),           // CF-End with CF-Ack
    ]
}

fn damaged(frame: &[u8]) -> [Vec<u8>; 5] {
    let wrong_fcs = [frame, &[1, 2, 3, 4]].concat();
    [
        flagged(FCS_AT_END, &wrong_fcs),
        flagged(FCS_AT_END | BAD_FCS, &wrong_fcs),
        flagged(BAD_FCS, frame),
        [&radiotap(&[0x4000], "0200"), frame].concat(),
        [radiotap(&[0x8002], "10 00 0000"), wrong_fcs].concat(),
    ]
}

fn radiotap_headers() -> Vec<Vec<u8>> {
    vec![
        radiotap(&[0], ""),
        radiotap(&[0x2_8004], "0b00 0100 07"),
        radiotap(&[0x8000_402b, 0], "eeeeeeee 0102030405060708 02 ee 6c09a000 c4 ee 0000"),
        radiotap(&[0xa000_0020, 0xa000_0820, 0x0000_0024], "c4 b000 0c a0"),
        radiotap(&[0xc000_0004, 0xa000_0020, 0x0000_0020], "0c ee 00112200 0300 010203 c4"),
        radiotap(&[0x8000_0004, 0xa000_0001, 0x0000_0020], "0c 010203 c4"),
        radiotap(&[0x8000_0004, 0xa000_0000, 0x0000_0020], "0c c4"),
        radiotap(&[0x1000_0004], "0c eeeeee 6300 0400 01020304"),
    ]
}

/// Tests each field's size and alignment without stating them. Every byte differs, so the signal
/// read in the next namespace shows where the field was taken to end. Up to seven antenna bytes
/// come first, to start the field at each offset.
fn each_field_before_a_signal() -> impl Iterator<Item = Vec<u8>> {
    const ANTENNA: u32 = 1 << 11;
    const SIGNAL: u32 = 1 << 5;
    const NEXT: u32 = 0xa000_0000;
    // Flags would change how the frame is read, and tshark 4.0 stops at HE-MU's other user.
    const LEFT_OUT: [u32; 2] = [1, 25];
    // A multiple of four never has the bit for a bad PLCP header.
    let bytes: String = (1..32).map(|place| format!("{:02x}", place * 4)).collect();
    let cases =
        (0..28).filter(|bit| !LEFT_OUT.contains(bit)).flat_map(|bit| (0..8).map(move |n| (bit, n)));
    cases.map(move |(bit, antennas)| {
        let words = [vec![ANTENNA | NEXT; antennas], vec![1 << bit | NEXT, SIGNAL]].concat();
        radiotap(&words, &bytes)
    })
}
