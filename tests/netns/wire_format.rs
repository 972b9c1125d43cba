//! The frames on the medium are those of docs/wire.md, as read by code that is not the stack's.

use std::net::IpAddr;

use hopwise_tests::traffic::ping;
use hopwise_tests::{A, B, C, D, Frame, Mesh, Network, wait_for};
use pnet_packet::Packet;
use pnet_packet::ethernet::EtherType;
use pnet_packet::icmp::{IcmpPacket, IcmpTypes};
use pnet_packet::ipv4::{self, Ipv4Packet};

const VERSION_1_OPEN: u8 = 0x10;
const REQUEST: u8 = 1;

const UNICAST: u8 = 0x01;
const SEQUENCE: u8 = 0x02;
const ACKNOWLEDGE_ME: u8 = 0x04;
const ACKNOWLEDGEMENT: u8 = 0x08;
const DATA: u8 = 0x10;

#[test]
fn every_frame_has_the_envelope_and_names_its_sender() {
    let frames = frames_of_a_first_ping();

    for frame in &frames {
        let ethernet = frame.ethernet();
        assert_eq!(ethernet.get_ethertype(), EtherType(0x88b5), "{frame:02x?}");
        let header = Header::of(frame);
        assert_eq!(header.version, VERSION_1_OPEN);
        assert_eq!(usize::from(header.length), ethernet.payload().len());
        assert_eq!(header.flags & UNICAST != 0, frame.addressee().is_some());

        let first_of_sender = frames.iter().find(|first| first.sender() == frame.sender());
        assert_eq!(header.boot_id, Header::of(first_of_sender.unwrap()).boot_id);
    }
}

#[test]
fn a_search_starts_with_a_broadcast_request() {
    let frames = frames_of_a_first_ping();

    let first = &frames[0];
    assert_eq!((first.sender(), first.addressee()), (Some(A), None));
    let body = Header::of(first).body;
    let name_then_message_type = [4, 10, 42, 0, 1, REQUEST];
    assert!(body.starts_with(&name_then_message_type), "{body:02x?}");
}

#[test]
fn a_packet_crosses_each_hop_whole_and_spends_its_hop_limit() {
    let frames = frames_of_a_first_ping();

    let hops = [(A, B), (B, C), (C, D)].map(|(from, to)| {
        let on_hop =
            frames.iter().filter(|f| (f.sender(), f.addressee()) == (Some(from), Some(to)));
        let mut data = on_hop.filter_map(Data::of);
        data.next().unwrap_or_else(|| panic!("no data went from {from} to {to}"))
    });

    for (spent, hop) in (0..).zip(&hops) {
        assert_eq!(hop.hop_limit, hops[0].hop_limit - spent);
        assert_eq!(hop.origin, Header::of(&frames[0]).boot_id);
        assert_eq!(hop.number, hops[0].number);
        assert_is_a_ping_from_a_to_d(&hop.packet);
    }
}

fn assert_is_a_ping_from_a_to_d(packet: &[u8]) {
    let ip = Ipv4Packet::new(packet).expect("an IPv4 header");
    assert_eq!(usize::from(ip.get_total_length()), packet.len());
    assert_eq!(ip.get_checksum(), ipv4::checksum(&ip));
    assert_eq!([ip.get_source(), ip.get_destination()].map(IpAddr::V4), [A.ipv4(), D.ipv4()]);
    let icmp = IcmpPacket::new(ip.payload()).expect("an ICMP header");
    assert_eq!(icmp.get_icmp_type(), IcmpTypes::EchoRequest);
}

/// Everything on the medium from before the nodes start until A's ping is answered.
fn frames_of_a_first_ping() -> Vec<Frame> {
    let network = Network::three_hops();
    let sniffer = network.medium().sniff();
    let _mesh = Mesh::start(&network);
    ping(&network[A], D.ipv4()).assert_answered();

    let is_the_answer = |frame: &Frame| frame.addressee() == Some(A) && Data::of(frame).is_some();
    wait_for("the sniffer catches up", || {
        Some(sniffer.frames()).filter(|frames| frames.iter().any(is_the_answer))
    })
}

struct Header {
    version: u8,
    length: u16,
    flags: u8,
    boot_id: [u8; 4],
    body: Vec<u8>,
}

impl Header {
    fn of(frame: &Frame) -> Self {
        let ethernet = frame.ethernet();
        let rest = &mut ethernet.payload();
        let [version] = take(rest);
        let length = u16::from_be_bytes(take(rest));
        let [_protocol, flags] = take(rest);
        let boot_id = take(rest);
        let optional_parts =
            [(UNICAST, 4), (SEQUENCE, 2), (ACKNOWLEDGE_ME, 4), (ACKNOWLEDGEMENT, 8)];
        let present = optional_parts.iter().filter(|(flag, _)| flags & flag != 0);
        let body = rest[present.map(|(_, bytes)| bytes).sum::<usize>()..].to_vec();
        Self { version, length, flags, boot_id, body }
    }
}

/// The body of a data frame with no exit, route or fragment.
struct Data {
    hop_limit: u8,
    origin: [u8; 4],
    number: [u8; 4],
    packet: Vec<u8>,
}

impl Data {
    fn of(frame: &Frame) -> Option<Self> {
        let header = Header::of(frame);
        let rest = &mut &header.body[..];
        (header.flags & DATA != 0).then(|| Self {
            hop_limit: u8::from_be_bytes(take(rest)),
            origin: take(rest),
            number: take(rest),
            packet: rest.to_vec(),
        })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    let (field, rest) = bytes.split_first_chunk().expect("the frame ends in mid-field");
    *bytes = rest;
    *field
}
