//! The words for frames that are written out here from docs/wire.md and RFC 3561.

use hopwise_pcap::LinkType;
use serde_json::{Value, json};

use crate::build::{ipv4, on_ethernet, udp};
use crate::{json, whole};

/// Bytes from hexadecimal. `@N` is the address 10.42.0.N.
fn bytes(hex: &str) -> Vec<u8> {
    let digits = hex.replace('@', "040a2a000").replace(' ', "");
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

fn frame(contents: &[u8]) -> Value {
    let frame = [&[0x10, 0, 3 + contents.len() as u8], contents].concat();
    json(&whole(LinkType::ETHERNET, &on_ethernet(&frame)), &[])
}

fn broadcast(protocol: u8, messages: &[(u8, &str)]) -> Value {
    let mut contents = [vec![protocol], bytes("00 0000000a @1")].concat();
    for &(kind, value) in messages {
        let value = bytes(value);
        contents.extend([&[kind, 0, value.len() as u8], &value[..]].concat());
    }
    frame(&contents)
}

#[track_caller]
fn assert_reads(frame: &Value, kind: &str, words: &str) {
    assert!(frame["kind"] == kind && frame["info"].as_str().unwrap().contains(words), "{frame}");
}

#[test]
fn the_header_of_a_unicast_is_shown() {
    let ack = frame(&bytes("01 09 0000000a 0000000b 0007 00000005 0000"));
    assert_reads(&ack, "ack", "ack [boot 0000000a > 0000000b, acks below 7 and 0x00000005]");

    let header = bytes("01 37 0000000a 0000000b 0102 00 05 0000  3f 0000000c 00000009 @4");
    assert_eq!(
        frame(&[header, ipv4()].concat())["info"],
        "data 0000000c:9 by exit 10.42.0.4, hop limit 63: udp 10.42.0.1:9 > 10.42.0.2:9, length 11 \
         [boot 0000000a > 0000000b, seq 258, wants ack]"
    );
}

#[test]
fn a_trace_lists_its_hops() {
    let trace = frame(&bytes(
        "01 13 0000000a 0000000b 0001  3f 0000000c 00000009  12 00000002 @1 @4  @2 ffff 0010 00000064",
    ));
    assert_reads(&trace, "trace", "10.42.0.1 > 10.42.0.4 #2, stopped, to 10.42.0.2 at cost 16");
    let hop = json!({"to": "10.42.0.2", "quality": 65535, "cost": 16, "round_trip_us": 100});
    assert_eq!(trace["hops"], json!([hop]));
}

#[test]
fn each_message_of_dos_is_spelled_out() {
    assert_reads(
        &broadcast(1, &[(1, "03 @2 00000005 @4 01f5 08 0020 0030 0000000d")]),
        "request",
        "dos 10.42.0.1: request for 10.42.0.4 from 10.42.0.2 #5, label max-10, hop limit 8, \
         cost 32, to beat 48, avoiding 0000000d",
    );
    assert_reads(
        &broadcast(1, &[(2, "@4 0101 02 0021 2710 0000000d")]),
        "reply",
        "reply for 10.42.0.4 of boot 0000000d, label 1, hops 2, cost 33, life 10000 ms",
    );
}

#[test]
fn each_source_sequenced_message_is_spelled_out() {
    let computation = "@2 @4 0000000b 000000000005 02 0000000c 000000000006 0000000a 010000000000";
    let labels = "10.42.0.2, label 0000000b:5, trail 0000000c:6 0000000a:1099511627776";
    for (protocol, wanted, words) in [
        (3, "00", "destination only"),
        (4, "01 02 0000000b 000000000001 0000000c 000000000002", "wants 0000000b:1 0000000c:2"),
        (6, "02 0000000d 000000000009 0020", "to beat 0000000d:9 at distance 32"),
    ] {
        let request = broadcast(protocol, &[(1, &format!("07 {computation} {wanted}"))]);
        let words = format!("request for 10.42.0.4 from {labels}, hop limit 7, {words} [");
        assert_reads(&request, "request", &words);
    }
    for (protocol, flags, offer, words) in [
        (3, "01", "00", "from the destination"),
        (5, "00", "01 0000000b 000000000001", "offers 0000000b:1"),
        (7, "00", "02 0000000d 000000000009 0020", "offers 0000000d:9 at distance 32"),
    ] {
        let reply = broadcast(protocol, &[(2, &format!("{flags} 02 0021 {computation} {offer}"))]);
        let words = format!("reply for 10.42.0.4 to {labels}, hops 2, cost 33, {words} [");
        assert_reads(&reply, "reply", &words);
    }
    assert_eq!(
        broadcast(3, &[(3, "01 0000000a 0000000b 02 @3 @4")])["messages"][0],
        json!({
            "type": "error",
            "destinations": ["10.42.0.3", "10.42.0.4"],
            "broken_link": ["0000000a", "0000000b"],
        })
    );
}

#[test]
fn each_message_of_dir_is_spelled_out() {
    let path = "01 0000000b 0010 0030 000000000007";
    assert_reads(
        &broadcast(8, &[(1, &format!("@2 00000005 @4 03 {path} 02 0000000c 0000000d"))]),
        "request",
        "dir 10.42.0.1: request for 10.42.0.4 from 10.42.0.2 #5, hop limit 3, directed through \
         0000000c 0000000d, path 0000000b (link 16, feasible 48, stamp 7) [",
    );
    let reply = broadcast(8, &[(2, &format!("@2 00000005 @4 0000000d 02 0021 0020 {path}"))]);
    let words =
        "for 10.42.0.4 of boot 0000000d to 10.42.0.2 #5, hops 2, cost 33, feasible 32, path";
    assert_reads(&reply, "reply", words);
    let step = json!({"boot": "0000000b", "link_cost": 16, "max_feasible": 48, "stamp": 7});
    assert_eq!(reply["messages"][0]["path"], json!([step]));
    assert_reads(&broadcast(8, &[(3, "00 01 @4")]), "error", "error for 10.42.0.4 [");
}

#[test]
fn each_message_of_dsr_is_spelled_out() {
    for (kind, value, name, words) in [
        (
            1,
            "1a @2 00000005 @4 08 @3 @4",
            "request",
            "#5, white, hop limit 8, destination only, broken link 10.42.0.3 10.42.0.4",
        ),
        (1, "04 @2 00000005 @4 08", "request", "from 10.42.0.2 #5, hop limit 8, any colour"),
        (2, "21 @2 00000005 @4 00000064", "reply", "to 10.42.0.2 #5, black, dirty for 100 ms"),
        (3, "@3", "error", "edsr 10.42.0.1: error for 10.42.0.3"),
    ] {
        let frame = broadcast(10, &[(kind, &format!("{value} 07 @2 01 01"))]);
        assert_reads(&frame, name, &format!("{words}, route 10.42.0.2 10.42.0.1 ["));
    }
}

#[test]
fn a_packet_shows_its_source_route() {
    let packet = |route: &str| {
        let header = format!("09 53 0000000a 0000000b 0102  3f 0000000c 00000009 {route}");
        frame(&[bytes(&header), ipv4()].concat())
    };
    let salvaged = packet("0b 02 @1 01 03 02 0102");
    assert_reads(&salvaged, "data", "63, route 10.42.0.1 10.42.0.3 10.42.1.2, salvages 2: udp");
    assert_eq!(salvaged["route"], json!(["10.42.0.1", "10.42.0.3", "10.42.1.2"]));
    assert_reads(&packet("08 00 @1 01 01"), "malformed", "names a node twice: udp");
}

#[test]
fn a_frame_with_several_messages_is_known_by_the_first_that_is_known() {
    let frame = broadcast(1, &[(99, "abcd"), (3, "@4"), (4, ""), (5, ""), (6, "")]);
    assert_reads(&frame, "error", "length 2; error for 10.42.0.4; echo; probe; goodbye");
    assert_eq!(frame["messages"][1], json!({"type": "error", "destination": "10.42.0.4"}));
}

#[test]
fn each_notice_is_spelled_out() {
    for (subject, words) in [
        ("01 0000000e 0000000f", "query, knows 0000000e 0000000f"),
        (
            "02 @4 0000000e 01 0400000000 00",
            "offer by 10.42.0.4, edition 0000000e with 1: 0.0.0.0/0",
        ),
        ("03 @4", "inquiry about 10.42.0.4"),
        ("04", "roll_call"),
        ("05 @3 @4", "claim to 10.42.0.3 10.42.0.4"),
        ("06 @4 0000000d", "dispute over 10.42.0.4 with boot 0000000d"),
        ("63", "unknown subject"),
    ] {
        let frame = broadcast(2, &[(8, &format!("0000000c 00000003 20 0010 {subject}"))]);
        assert_reads(&frame, "notice", &format!("0000000c #3, hop limit 32, cost 16, {words} ["));
    }
}

#[test]
fn aodv_reads_the_same_in_a_mesh_frame_and_in_a_datagram() {
    for (number, rest, kind, words) in [
        (
            1,
            "30 00 02 00000005 0a000004 00000006 0a000001 00000007",
            "request",
            "request for 10.0.0.4 seq 6 from 10.0.0.1 seq 7 #5, hops 2, hop limit 64, gratuitous, \
             destination only",
        ),
        (
            2,
            "40 00 03 0a000004 00000006 0a000001 00000bb8",
            "reply",
            "reply for 10.0.0.4 seq 6 to 10.0.0.1, hops 3, life 3000 ms, wants ack",
        ),
        (
            3,
            "80 00 02 0a000004 00000006 0a000005 00000007",
            "error",
            "error for 10.0.0.4 seq 6, 10.0.0.5 seq 7, repaired",
        ),
    ] {
        let message = format!("0{number} {rest}");
        assert_reads(&broadcast(2, &[(number, &format!("40 04 {message}"))]), kind, words);
        assert_reads(&json(&whole(LinkType::RAW, &udp(654, &bytes(&message))), &[]), kind, words);
    }
    assert_reads(&broadcast(2, &[(7, "01 04 04 00")]), "reply_ack", "reply_ack");
    assert_reads(&json(&whole(LinkType::RAW, &udp(654, &[4, 0])), &[]), "ack", "reply_ack");
}

#[test]
fn what_is_wrong_with_a_frame_is_said() {
    assert_reads(&frame(&bytes("01 10 0000000a")), "malformed", "flags 0x10 contradict");
    assert_reads(
        &broadcast(1, &[(4, ""), (3, "05")]),
        "malformed",
        "echo; error, malformed: address family 5",
    );
    let short_request = udp(654, &[1, 0, 0, 0]);
    assert_reads(&json(&whole(LinkType::RAW, &short_request), &[]), "malformed", "it ends");
    let later = on_ethernet(&[0x20, 0, 3]);
    assert_reads(&json(&whole(LinkType::ETHERNET, &later), &[]), "malformed", "wire version 2");
}

const AODV_REQUEST: &str = "05 04 01 00 00 02 00000007 0a2a0004 00000003 0a2a0002 00000009";

#[test]
fn a_forecast_shows_its_lives_and_a_course_on_the_earth() {
    let request = |flags| {
        let forecast = format!(
            "40 24 {flags} 00003a98 000f f86ad313 e3b36f37 18290d15 01 000003e8 00000000 00000000 da1c59b9"
        );
        broadcast(13, &[(1, &format!("{AODV_REQUEST} {forecast}"))])
    };
    let frame = request("03");
    assert_reads(
        &frame,
        "request",
        "hop limit 5, lasts 15000 ms, must last 15 s, at 39.700000N 105.000000W 1600.0 m, \
         in 1000 ms at 90.000000S 0.000000E 10.0 m [",
    );
    let message = &frame["messages"][0];
    assert_eq!((&message["life_ms"], &message["min_life_s"]), (&json!(15_000), &json!(15)));
    let pole = json!({"after_ms": 1000, "latitude": -90.0, "longitude": 0.0, "altitude_m": 10.0});
    assert_eq!(message["course"][1], pole);

    let level = request("01");
    assert_reads(&level, "request", "at 39.700000N 105.000000W, in 1000 ms");
    assert_eq!(level["messages"][0]["course"][0]["altitude_m"], Value::Null);
}

#[test]
fn a_unicast_request_is_a_lifetime_probe_and_a_point_far_from_the_surface_is_in_metres() {
    let forecast = "40 14 03 ffffffff 0000 00003039 ffffff9c 00000000 00";
    let probe =
        frame(&bytes(&format!("0b 01 0000000a 0000000b @1 01 0030 {AODV_REQUEST} {forecast}")));
    assert_reads(&probe, "request", "uiop 10.42.0.1: request (lifetime probe) for 10.42.0.4");
    assert_reads(&probe, "request", "no prediction, at (123.45, -1.00, 0.00) m [");
    let message = &probe["messages"][0];
    assert_eq!(message["lifetime_probe"], true);
    assert_eq!(message["course"], json!([{"after_ms": 0, "x_m": 123.45, "y_m": -1.0, "z_m": 0.0}]));
}

#[test]
fn only_protocols_that_use_positions_read_extensions() {
    let with = |protocol, more| broadcast(protocol, &[(1, &format!("{AODV_REQUEST} {more}"))]);
    assert_reads(
        &with(12, "c8 01 ff  40 07 00 00000001 0000"),
        "request",
        "lasts 1 ms, no position",
    );
    assert_reads(&with(12, "40 07 01 00000001 0000"), "malformed", "middle of a field");
    let five_waypoints = "40 14 01 00000001 0000 00000000 00000000 00000000 05";
    assert_reads(&with(12, five_waypoints), "malformed", "too long");
    assert_reads(&with(2, five_waypoints), "request", "hop limit 5 [");
}

#[test]
fn dos_has_a_forecast_in_a_request_and_after_a_reply_s_holder() {
    let forecast = "40 14 03 00003a98 000f 00003039 ffffff9c 00000000 00";
    let words = "lasts 15000 ms, must last 15 s, at (123.45, -1.00, 0.00) m [";
    let with = |kind, fields, more| broadcast(1, &[(kind, &format!("{fields} {more}"))]);
    let (request, reply) = ("01 @2 00000007 @4 01ff 05 0010 0030", "@4 0101 00 0000 2710 0000000d");

    assert_reads(&with(1, request, forecast), "request", &format!("to beat 48, {words}"));
    assert_reads(&with(2, reply, forecast), "reply", &format!("life 10000 ms, {words}"));
    assert_eq!(with(2, reply, forecast)["messages"][0]["life_ms"], 15_000);
    assert_reads(&with(1, request, ""), "request", "to beat 48 [");
    assert_reads(&with(2, reply, "40 07 01 00000001 0000"), "malformed", "middle of a field");
}
