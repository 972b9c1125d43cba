use hopwise_stack::wifi::{Addresses, Body, Frame, Header, Kind, MeshControl, WifiError};

use crate::build::*;

const FOURTH: &str = "020000000004";
const CLEAR: Body<'_> = Body::Packet { ethertype: 0x88b5, payload: PAYLOAD };

#[test]
fn each_ds_layout_gives_the_addresses_their_roles() {
    let layouts = [
        ("0800", "", A1, A2, Some(A3)),
        ("0801", "", A3, A2, Some(A1)),
        ("0802", "", A1, A3, Some(A2)),
        ("0803", FOURTH, A3, A4, None),
    ];
    for (control, fourth, destination, source, bssid) in layouts {
        let bytes = frame(control, &[fourth, PACKET]);
        let frame = Frame::parse(&bytes).unwrap();
        let [receiver, transmitter, destination, source] = [A1, A2, destination, source].map(Some);
        let expected = Addresses { receiver, transmitter, destination, source, bssid };
        assert_eq!((frame.header.addresses, frame.body), (expected, CLEAR));
    }
}

#[test]
fn qos_and_ht_control_follow_the_fourth_address() {
    let bytes = frame("888b", &[FOURTH, "2500", "04030201", PACKET]);
    let frame = Frame::parse(&bytes).unwrap();
    assert_eq!((frame.header.ht_control, frame.header.length), (Some(0x0102_0304), 36));
    let data = frame.data().unwrap();
    assert_eq!((data.sequence, data.tid, data.is_retry), (0x123, Some(5), true));
    assert_eq!(data.payload, PAYLOAD);
}

#[test]
fn the_order_bit_announces_ht_control_except_in_data_without_qos() {
    assert_eq!(Frame::parse(&frame("0880", &[PACKET])).unwrap().body, CLEAR);
    let action = Header::parse(&frame("d080", &["04030201"])).unwrap();
    assert_eq!((action.control.kind(), action.ht_control), (Kind::Management, Some(0x0102_0304)));
}

#[test]
fn mesh_control_comes_with_up_to_two_addresses() {
    let fields = [
        ("00 1f 07000000", None, None),
        ("01 1f 07000000 020000000001", None, Some(A1)),
        ("02 1f 07000000 020000000001 020000000002", Some(A1), Some(A2)),
    ];
    for (control, fourth) in [("8802", ""), ("8803", FOURTH)] {
        for (field, destination, source) in fields {
            let bytes = frame(control, &[fourth, "0001", field, PACKET]);
            let frame = Frame::parse(&bytes).unwrap();
            let expected = MeshControl { ttl: 31, sequence: 7, destination, source };
            assert_eq!((frame.mesh_control, frame.body), (Some(expected), CLEAR));
        }
    }
    let cut = frame("8802", &["0001", "01 1f 07000000 0200"]);
    assert_eq!(Frame::parse(&cut), Err(WifiError::Truncated));
}

#[test]
fn outside_a_mesh_that_qos_bit_announces_nothing() {
    for control in ["8800", "8801", "8802"] {
        let bytes = frame(control, &["1001", PACKET]);
        let frame = Frame::parse(&bytes).unwrap();
        assert_eq!((frame.mesh_control, frame.body), (None, CLEAR));
    }
}

#[test]
fn bodies_that_only_look_like_a_packet_are_not_data() {
    let cases = [
        (frame("8000", &[PACKET]), Body::NotData),
        (frame("4801", &[PACKET]), Body::Null),
        (frame("c801", &["0000", PACKET]), Body::Null),
        (frame("0840", &[PACKET]), Body::Protected),
        (frame("0804", &[PACKET]), Body::Fragment),
        (as_fragment(1, frame("0800", &[PACKET])), Body::Fragment),
        (frame("8800", &["8000", PACKET]), Body::Aggregate),
        (frame("0800", &["aaaa03 00000c 2000 01"]), Body::Other),
        (frame("0800", &["aaaa03 000000 88"]), Body::Other),
        (frame("0800", &[]), Body::Other),
    ];
    for (bytes, body) in cases {
        let frame = Frame::parse(&bytes).unwrap();
        assert_eq!((frame.body, frame.data()), (body, None));
    }
}

#[test]
fn a_bridge_tunnel_names_an_ethertype_too() {
    let bytes = frame("0800", &["aaaa03 0000f8 80f3"]);
    assert_eq!(
        Frame::parse(&bytes).unwrap().body,
        Body::Packet { ethertype: 0x80f3, payload: &[] }
    );
}

#[test]
fn control_frames_have_one_address_or_two() {
    for (control, transmitter, length) in
        [("d400", None, 10), ("c400", None, 10), ("b400", Some(A2), 16), ("7400", None, 16)]
    {
        let header = Header::parse(&frame(control, &[])).unwrap();
        assert_eq!((header.addresses.transmitter, header.length), (transmitter, length));
        assert_eq!((header.addresses.receiver, header.sequence), (Some(A1), None));
    }
}

#[test]
fn malformed_headers_have_reasons() {
    assert_eq!(Header::parse(&frame("0900", &[])), Err(WifiError::Version(1)));
    let longest = frame("8883", &[FOURTH, "0000", "00000000"]);
    for length in 0..longest.len() {
        assert_eq!(Header::parse(&longest[..length]), Err(WifiError::Truncated));
    }
}
