use hopwise_stack::wire::aodv::{Reply, Request, RouteError};
use hopwise_stack::wire::plain::Plain;
use hopwise_stack::wire::{MessageKind, Messages};
use smoltcp::wire::Ipv4Packet;

use super::*;

fn plain(setup: Setup) -> Setup {
    with(&[Switch::PlainIp, Switch::NoStartWait], aodv(setup))
}

#[test]
fn data_is_a_bare_ip_packet_whose_ttl_falls() {
    for setup in all_setups().filter(|setup| setup.protocol == Protocol::Aodv) {
        let mut mesh = plain(setup).line(4);
        mesh.send_to(A, D.ipv4(), 1472);
        mesh.run_until_idle();
        assert_eq!(mesh.delivered(D), mesh.sent(A));

        let packets =
            mesh.frames().iter().map(|frame| Ipv4Packet::new_checked(&frame.payload).unwrap());
        assert!(packets.clone().all(|packet| packet.verify_checksum()));
        let data = packets.filter(|packet| packet.total_len() == 1500);
        assert!(data.map(|packet| packet.hop_limit()).eq([64, 63, 62]));
    }
}

#[test]
fn on_a_wire_missing_hellos_show_a_break() {
    let mut mesh = plain(Setup::default()).diamond();
    mesh.stream(A, D, 1000);
    assert_eq!(mesh.delivered(D), mesh.sent(A));
    let before = mesh.path(A, D);
    mesh.cut(before[1], D);
    mesh.stream(A, D, 700);
    assert_ne!(mesh.path(A, D), before);
    assert_eq!(mesh.delivered(D).last(), mesh.sent(A).last());
}

#[test]
fn a_node_without_a_boot_id_sits_out_the_routes_through_its_earlier_self() {
    let mut mesh = with(&[Switch::PlainIp], aodv(paper())).line(3);
    mesh.send(A, C, 1);
    mesh.run_for(seconds(24));
    assert_eq!(mesh.frames(), []);
    mesh.run_for(seconds(2));
    assert_eq!(mesh.delivered(C), mesh.sent(A));
}

#[test]
fn messages_from_ns3_are_read_and_written_alike() {
    let Some(corpus) = std::env::var_os("HOPWISE_CORPUS") else {
        return println!("SKIP: HOPWISE_CORPUS is not set");
    };
    let path =
        std::path::Path::new(&corpus).join("captures/ns3-aodv-chain-regression-test-1-0.pcap");
    let mut capture = pcap_file::pcap::PcapReader::new(std::fs::File::open(path).unwrap()).unwrap();
    let mut kinds = Vec::new();
    while let Some(frame) = capture.next_packet() {
        let frame = frame.unwrap();
        // An 802.11 data header, then LLC/SNAP.
        let Some(Plain::Control { message, .. }) = frame.data.get(24 + 8..).and_then(Plain::parse)
        else {
            continue;
        };
        let read = Messages::parse(&message).unwrap().iter().next().unwrap();
        let written = match read.kind.unwrap() {
            MessageKind::Request => Request::parse(read.value).unwrap().to_message(),
            MessageKind::Reply => Reply::parse(read.value).unwrap().to_message(read.value[0]),
            _ => RouteError::parse(read.value).unwrap().to_message(),
        };
        assert_eq!(written, message);
        kinds.extend(read.kind);
    }
    assert!(
        [MessageKind::Request, MessageKind::Reply, MessageKind::Error]
            .iter()
            .all(|kind| kinds.contains(kind))
    );
}

#[test]
fn a_datagram_for_another_node_is_data_even_on_port_654() {
    let mut mesh = plain(Setup::default()).line(3);
    let mut packet = hopwise_sim::datagram::build(A.ipv4(), C.ipv4(), 1, 30);
    smoltcp::wire::UdpPacket::new_unchecked(&mut packet[20..]).set_dst_port(654);
    mesh.with_node(A, |node, now| node.handle_host_packet(now, &packet));
    mesh.run_until_idle();
    assert_eq!(mesh.node(B).counters().packets_forwarded, 1);
}
