use hopwise_sim::datagram;
use hopwise_stack::wire::{Body, Frame};
use hopwise_stack::{DropReason, LinkAddress};
use smoltcp::wire::{IpProtocol, Ipv4Packet};

use super::*;

#[test]
fn a_saturated_link_stays_up_and_other_destinations_get_their_turn() {
    for setup in [Setup::default(), on_radio(Setup::default())] {
        let mut mesh = Setup { bits_per_second: 2_000_000, ..setup }.mesh(&[(A, B), (A, C)]);
        mesh.stream(A, C, 10);
        for round in 0..1000 {
            // Ten times what the link carries.
            (0..12).for_each(|_| mesh.send_to(A, B.ipv4(), 1000));
            mesh.run_for(ms(5));
            if round % 100 == 99 {
                mesh.send(A, C, 1);
                mesh.run_for(ms(60));
                assert_eq!(mesh.delivered(C).last(), mesh.sent(A).last());
            }
        }
        assert!(mesh.dropped(A, DropReason::QueueFull) > 9000);
        assert!(mesh.delivered(B).len() > 1200, "{} packets", mesh.delivered(B).len());
        assert_eq!(mesh.neighbour(A, B).unwrap().failed, 0);
    }
}

#[test]
fn control_overtakes_queued_data() {
    let mut mesh = on_radio(Setup::default()).line(3);
    mesh.stream(A, B, 10);
    (0..200).for_each(|_| mesh.send_to(A, B.ipv4(), 1000));
    mesh.send(A, C, 1);
    let start = mesh.frames().len();
    mesh.run_until_idle();

    let from_a = mesh.frames()[start..].iter().filter(|frame| frame.from == A);
    let before_request = from_a.take_while(|frame| frame.to != LinkAddress::Broadcast);
    let data = before_request
        .filter(|frame| matches!(Frame::parse(&frame.payload).unwrap().body, Body::Data(_)));
    // Only what fits into the request's 10 ms of jitter.
    assert!(data.count() <= 12);
}

#[test]
fn a_ping_beside_a_flood_to_the_same_node_keeps_a_short_delay() {
    for setup in [Setup::default(), on_checked_radio(Setup::default())] {
        let mut mesh = Setup { bits_per_second: 2_000_000, ..setup }.line(3);
        let flood = datagram::build(F.ipv4(), C.ipv4(), 0, 1000);
        for round in 0..1000 {
            (0..12)
                .for_each(|_| mesh.with_node(A, |node, now| node.handle_host_packet(now, &flood)));
            if round % 50 == 20 {
                mesh.send(A, C, 1);
            }
            mesh.run_for(ms(5));
            if round % 50 == 40 {
                assert!(
                    mesh.delivered(C).contains(mesh.sent(A).last().unwrap()),
                    "in round {round}"
                );
            }
        }
        assert_eq!(mesh.neighbour(A, B).unwrap().failed, 0);
    }
}

#[test]
fn a_sender_that_heeds_loss_is_held_to_a_short_queue() {
    let mut mesh = Setup { bits_per_second: 2_000_000, ..Setup::default() }.line(2);
    let mut segment = datagram::build(A.ipv4(), B.ipv4(), 0, 1000);
    Ipv4Packet::new_unchecked(&mut segment).set_next_header(IpProtocol::Tcp);
    let (mut window, mut sent, mut lost, mut longest) = (10.0, 0, 0, 0);
    // TCP's rule, for a minute. The link carries 235 packets a second.
    for round in 0..12_000 {
        let drops = mesh.dropped(A, DropReason::QueueTimeout) as usize;
        if drops > lost {
            (window, lost) = (window / 2.0, drops);
        }
        let delivered = mesh.other_packets(B).len();
        let in_flight = sent - delivered - lost;
        for _ in in_flight..window as usize {
            mesh.with_node(A, |node, now| node.handle_host_packet(now, &segment));
            sent += 1;
        }
        mesh.run_for(ms(5));
        window += (mesh.other_packets(B).len() - delivered) as f64 / window;
        longest = longest.max(if round > 200 { in_flight } else { 0 });
    }
    assert!(longest < 25, "{longest} packets waited");
    assert!(mesh.other_packets(B).len() > 13_500, "{} packets", mesh.other_packets(B).len());
}
