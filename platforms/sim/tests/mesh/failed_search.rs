use hopwise_sim::datagram;
use hopwise_stack::DropReason;
use smoltcp::wire::*;

use super::*;

const ABSENT: NodeId = NodeId(99);

#[test]
fn the_host_is_told_over_ipv4_with_its_own_packet_quoted() {
    let mut mesh = Mesh::line(3);
    mesh.send_to(A, ABSENT.ipv4(), 1000);
    mesh.run_for(seconds(3));

    let [error] = mesh.other_packets(A) else { panic!("expected one error") };
    let ip = Ipv4Packet::new_checked(error).unwrap();
    let icmp = Icmpv4Packet::new_checked(ip.payload()).unwrap();
    assert!(ip.verify_checksum() && icmp.verify_checksum());
    assert_eq!((A.ipv4(), 576), (ip.dst_addr().into(), error.len()));
    assert_eq!((icmp.msg_type(), icmp.msg_code()), (Icmpv4Message::DstUnreachable, 1));
    assert!(datagram::build(A.ipv4(), ABSENT.ipv4(), 1, 1000).starts_with(icmp.data()));
}

#[test]
fn the_host_is_told_over_ipv6() {
    let mut mesh = Mesh::line(3);
    mesh.send_to(A, ABSENT.ipv6(), 1400);
    mesh.run_for(seconds(3));

    let [error] = mesh.other_packets(A) else { panic!("expected one error") };
    let ip = Ipv6Packet::new_checked(error).unwrap();
    let icmp = Icmpv6Packet::new_checked(ip.payload()).unwrap();
    assert!(icmp.verify_checksum(&ip.src_addr(), &ip.dst_addr()));
    assert_eq!(
        (icmp.msg_type(), icmp.msg_code(), error.len()),
        (Icmpv6Message::DstUnreachable, 3, 1280)
    );
}

#[test]
fn an_error_is_never_answered_with_an_error() {
    let mut mesh = Mesh::line(2);
    mesh.send_to(A, ABSENT.ipv4(), 10);
    mesh.run_until_idle();
    let mut error = mesh.other_packets(A)[0].clone();
    Ipv4Packet::new_unchecked(&mut error).set_dst_addr([10, 42, 9, 9].into());

    mesh.with_node(A, |node, now| node.handle_host_packet(now, &error));
    mesh.run_until_idle();
    assert_eq!(mesh.dropped(A, DropReason::NoRoute), 2);
    assert_eq!(mesh.other_packets(A).len(), 1);
}

#[test]
fn a_stopped_node_is_sought_twice_a_second_and_reported_unreachable() {
    let mut mesh = Mesh::line(4);
    mesh.stream(A, D, 100);
    mesh.kill(D);
    for _ in 0..200 {
        mesh.send(A, D, 1);
        mesh.run_for(ms(100));
    }
    assert!(mesh.other_packets(A).len() > 100);
    let retries: Vec<_> =
        requests(&mesh, A).into_iter().filter(|request| request.0 > 3000).collect();
    assert!(retries.len() > 30);
    assert!(retries.windows(2).all(|pair| pair[1].0 - pair[0].0 <= 500));
}

#[test]
fn a_waiting_destination_blocks_no_other() {
    for setup in all_setups() {
        let mut mesh = setup.line(3);
        mesh.send(A, ABSENT, 1000);
        mesh.stream(A, C, 20);
        mesh.run_for(ms(300));
        assert_eq!(mesh.delivered(C), &mesh.sent(A)[1000..]);
    }
}

#[test]
fn a_sweep_stays_within_the_flood_budget() {
    let mut mesh = Mesh::line(3);
    for host in 100..2100 {
        mesh.send(A, NodeId(host), 1);
        mesh.run_for(ms(2));
    }
    // Half a second's burst, and then 50 a second.
    assert!((200..=225).contains(&requests(&mesh, A).len()));
    assert!(mesh.node(A).tables().iter().all(|table| table.entries <= table.limit));
    mesh.run_until_asleep();
    assert_eq!(mesh.node(A).packets_held(), 0);
}

#[test]
fn a_sweep_neither_crowds_out_a_flow_nor_delays_its_repair() {
    let mut mesh = Mesh::diamond();
    mesh.stream(A, D, 2200);
    for round in 0..1000 {
        (0..5).for_each(|host| mesh.send(A, NodeId(100 + round * 5 + host), 1));
        mesh.stream(A, D, 1);
        if round == 980 {
            mesh.cut(A, mesh.next_hop(A, D));
        }
    }
    assert_eq!(mesh.delivered(D).len(), 3200);
}

#[test]
fn a_relay_that_gives_up_tells_the_source() {
    let mut mesh = Mesh::line(3);
    mesh.stream(A, C, 5);
    mesh.stream(C, A, 5);
    mesh.kill(C);
    mesh.send(A, C, 1);
    mesh.run_until_idle();
    let [error] = mesh.other_packets(A) else { panic!("expected one error") };
    assert_eq!(Ipv4Packet::new_checked(error).unwrap().next_header(), IpProtocol::Icmp);
}

#[test]
fn a_new_destination_is_found_within_a_second_during_a_sweep_of_the_whole_range() {
    for (setup, per_tick) in [(Setup::default(), 200), (on_radio(Setup::default()), 20)] {
        let mut mesh = setup.line(5);
        let mut unused = (100..65_000).map(NodeId).cycle();
        for real in [E, D, C] {
            mesh.send(A, real, 1);
            for _ in 0..50 {
                unused.by_ref().take(per_tick).for_each(|host| mesh.send(A, host, 1));
                mesh.run_for(ms(20));
            }
            assert_eq!(mesh.delivered(real).len(), 1);
        }
        assert!(requests(&mesh, A).len() <= 50 + 3 * 50);
        assert!(mesh.total(|counters| counters.sent(MessageKind::Notice).sent) <= 5 * 5);
        assert!(mesh.node(A).tables().iter().all(|table| table.entries <= table.limit));
    }
}
