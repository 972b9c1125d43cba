//! The layers below the mesh.

use std::net::SocketAddr;
use std::time::Duration;

use hopwise_pcap::{Frame, Layers, LinkType, Mesh, Style};
use hopwise_stack::{ETHERTYPE, LinkAddress, TransmitStatus};
use serde_json::json;

use crate::build::*;
use crate::{json, line, whole};

/// A bare acknowledgement, but for the part that acknowledges.
const MESH_FRAME: &[u8] = &[0x10, 0, 13, 1, 1, 0, 0, 0, 1, 0, 0, 0, 2];

#[test]
fn ip_is_found_on_every_link() {
    for (link_type, bytes) in ip_on_every_link() {
        let ip = Layers::of(&whole(link_type, &bytes)).ip;
        let ip = ip.unwrap_or_else(|| panic!("{link_type}: {bytes:x?}"));
        assert!(ip.is_whole() && [ipv4(), ipv6()].contains(&ip.bytes.to_vec()), "{link_type}");
    }
}

#[test]
fn a_mesh_frame_and_its_sender_are_found_on_every_link() {
    for (link_type, bytes) in on_every_link(ETHERTYPE, MESH_FRAME) {
        let layers = Layers::of(&whole(link_type, &bytes));
        assert_eq!(layers.mesh, Some(Mesh::Frame(MESH_FRAME)), "{link_type}");
        assert_eq!(layers.sender, Some(LinkAddress::Mac(SENDER)), "{link_type}");
        let is_cooked = layers.is_outgoing.is_some();
        assert_eq!(layers.receiver, (!is_cooked).then_some(LinkAddress::Mac(RECEIVER)));
    }
}

#[test]
fn a_datagram_is_a_mesh_frame_only_if_the_envelope_fits_exactly() {
    let packet = udp(7000, MESH_FRAME);
    let layers = Layers::of(&whole(LinkType::RAW, &packet));
    assert_eq!(layers.mesh, Some(Mesh::Frame(MESH_FRAME)));
    assert_eq!(layers.sender, Some(SocketAddr::from(([192, 0, 2, 1], 7000)).into()));

    for other in [[MESH_FRAME, &[0]].concat(), [&[0x20], &MESH_FRAME[1..]].concat()] {
        assert_eq!(Layers::of(&whole(LinkType::RAW, &udp(7000, &other))).mesh, None);
    }
}

#[test]
fn a_later_ip_fragment_has_no_ports() {
    let mut packet = udp(654, &[1; 24]);
    packet[6..8].copy_from_slice(&[0, 2]);
    let frame = json(&whole(LinkType::RAW, &packet), &[]);
    assert_eq!(frame["info"], "udp 192.0.2.1 > 192.0.2.2, IP fragment at 16");
}

#[test]
fn udp_is_found_behind_ipv6_extension_headers() {
    let mut packet = ipv6();
    packet.splice(40..40, [44, 0, 1, 4, 0, 0, 0, 0, 17, 0, 0, 1, 0, 0, 0, 9]);
    (packet[5], packet[6]) = (packet[5] + 16, 0);
    let frame = json(&whole(LinkType::RAW, &packet), &[]);
    assert_eq!(frame["info"], "udp [fd42::1]:9 > [fd42::2]:9, length 11, IP fragment at 0");
}

#[test]
fn a_radio_tells_of_retries_and_acknowledgements() {
    let repeated = radiotap(0, &wifi([0x08, 0x08], &snap(0x0800, &ipv4())));
    let facts = Layers::of(&whole(LinkType::RADIOTAP, &repeated)).wifi.unwrap();
    assert_eq!((facts.is_retry(), facts.is_ack(), facts.sequence()), (true, false, Some(0x123)));
    assert_eq!(facts.transmit_status(), Some(TransmitStatus::Acknowledged { retries: 3 }));
    assert_eq!(json(&whole(LinkType::RADIOTAP, &repeated), &[])["retries"], 3);

    let ack = [&[0xd4, 0, 0, 0][..], &SENDER].concat();
    let layers = Layers::of(&whole(LinkType::IEEE802_11, &ack));
    assert!(layers.wifi.unwrap().is_ack());
    assert_eq!((layers.sender, layers.receiver), (None, Some(LinkAddress::Mac(SENDER))));
}

#[test]
fn a_frame_that_was_damaged_on_the_air_is_not_for_the_mesh() {
    let bytes = radiotap(0x40, &wifi([0x08, 0], &snap(ETHERTYPE, MESH_FRAME)));
    let frame = whole(LinkType::RADIOTAP, &bytes);
    assert_eq!(Layers::of(&frame).mesh, None);
    assert_eq!(json(&frame, &[])["kind"], "malformed");
}

#[test]
fn an_aggregate_gives_each_packet_and_is_known_by_its_first() {
    let bytes = amsdu(&[snap(0x0800, &ipv4()), snap(ETHERTYPE, MESH_FRAME), snap(0x86dd, &ipv6())]);
    let frame = whole(LinkType::IEEE802_11, &bytes);
    let payloads = Vec::from_iter(Layers::of(&frame).packets().map(|packet| packet.payload));
    assert_eq!(payloads, [&ipv4(), MESH_FRAME, &ipv6()]);

    let frame = json(&frame, &[]);
    assert_eq!(json!([frame["kind"], frame["src"]]), json!(["other", "10.42.0.1"]));
    assert_eq!(frame["info"].as_str().unwrap().split(" | ").count(), 3);
}

#[test]
fn what_a_snap_length_has_cut_is_not_malformed() {
    for (link_type, bytes) in [ip_on_every_link(), on_every_link(ETHERTYPE, MESH_FRAME)].concat() {
        for kept in 0..bytes.len() {
            let frame = json(&Frame { bytes: &bytes[..kept], ..whole(link_type, &bytes) }, &[]);
            assert_ne!(frame["kind"], "malformed", "{frame}");
        }
    }
    let runt = json(&whole(LinkType::ETHERNET, &[0; 13]), &[]);
    assert_eq!(runt["info"], "malformed: it ends inside its Ethernet header");
}

#[test]
fn an_unknown_link_type_is_named() {
    let info = |number| json(&whole(LinkType(number), &ipv4()), &[])["info"].clone();
    assert_eq!(info(220), "link type 220 (USB) is not supported");
    assert_eq!(info(4000), "link type 4000 is not supported");
}

#[test]
fn a_nodes_records_are_told_apart() {
    let decoded = |payload: &[u8]| {
        let frame = json(&whole(LinkType::ETHERNET, &ethernet(0x88b6, payload)), &[]);
        json!([frame["kind"], frame["info"]])
    };
    assert_eq!(decoded(b"\x01\x01{}"), json!(["record", "hopwise record: start"]));
    assert_eq!(decoded(&[1, 3]), json!(["record", "hopwise record: calls"]));
    assert_eq!(decoded(&[9, 9]), json!(["other", "EtherType 0x88b6"]));
}

#[test]
fn a_line_has_the_number_time_length_and_stations() {
    let (bytes, time) = (ethernet(0x0800, &ipv4()), Duration::new(86_400 + 3723, 4_005_999));
    let frame = Frame { number: 12, time: Some(time), ..whole(LinkType::ETHERNET, &bytes) };
    assert_eq!(
        line(Style::Text, &frame, &[]),
        "    12 01:02:03.004005    53  02:00:00:00:00:01 > 02:00:00:00:00:02  \
         udp 10.42.0.1:9 > 10.42.0.2:9, length 11\n"
    );
}
