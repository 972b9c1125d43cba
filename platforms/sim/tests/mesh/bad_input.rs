use hopwise_sim::{Path, datagram};
use hopwise_stack::{Batch, DropReason, Instant, LinkAddress, LinkId, Node};

use super::*;

const LINK: LinkId = LinkId::new(0);

#[test]
fn each_kind_of_bad_frame_is_counted_under_its_reason() {
    let mut mesh = Mesh::line(2);
    mesh.stream(A, B, 5);
    let request = mesh.frames()[0].payload.clone();
    let with = |place: usize, byte| [&request[..place], &[byte], &request[place + 1..]].concat();
    let frames = [
        (vec![], DropReason::Malformed),
        (request[..20].to_vec(), DropReason::Malformed),
        (with(17, 9), DropReason::Malformed),
        (with(0, 0x20), DropReason::WrongVersion),
        (with(0, 0x11), DropReason::Sealed),
        (with(3, 99), DropReason::WrongProtocol),
    ];
    for (frame, reason) in frames {
        let before = mesh.dropped(B, reason);
        let (from, to) = (A.link_address(), LinkAddress::Broadcast);
        mesh.with_node(B, |node, now| node.handle_frame(now, LINK, from, to, &frame));
        assert_eq!(mesh.dropped(B, reason), before + 1, "{frame:?}");
    }
    mesh.stream(A, B, 5);
    assert_eq!(mesh.delivered(B), mesh.sent(A));
}

#[test]
fn each_kind_of_bad_host_packet_is_counted_under_its_reason() {
    let to = |address: [u8; 4], bytes| datagram::build(A.ipv4(), address.into(), 1, bytes);
    let packets = [
        (vec![], DropReason::BadPacket),
        (to([10, 42, 0, 2], 100)[..60].to_vec(), DropReason::BadPacket),
        (to([10, 42, 0, 2], 1473), DropReason::TooBig),
        (to([224, 0, 0, 1], 10), DropReason::NotUnicast),
        (to([10, 42, 255, 255], 10), DropReason::NotUnicast),
        (to([10, 43, 0, 1], 10), DropReason::OutsideMesh),
    ];
    for (packet, reason) in packets {
        let mut mesh = Mesh::line(2);
        mesh.with_node(A, |node, now| node.handle_host_packet(now, &packet));
        mesh.run_until_idle();
        assert_eq!(mesh.dropped(A, reason), 1, "{reason}");
        let is_sought = reason == DropReason::OutsideMesh;
        assert_eq!(mesh.other_packets(A).len(), usize::from(is_sought));
        assert_eq!(mesh.frames().is_empty(), !is_sought);
    }
}

/// The victim is a copy that sends to nobody, because a forged reply may well make a loop.
#[test]
fn damaged_copies_of_real_frames_never_panic_hang_or_leak() {
    for setup in all_setups() {
        let mut random = fastrand::Rng::with_seed(setup.seed);
        let mut mesh = Setup { mtu: 576, ..setup }.line(3);
        let (mut victim, mut now) = (mesh.node(B).clone(), mesh.now());
        mesh.connect(A, B, Path::lossy(0.2));
        for _ in 0..300 {
            mesh.send_to(A, C.ipv4(), random.usize(..1400));
            mesh.run_for(ms(5));
        }

        for frame in std::iter::repeat_n(mesh.frames(), 5).flatten() {
            let mut payload = frame.payload.clone();
            for _ in 0..random.usize(..3) {
                let place = random.usize(..payload.len().min(60));
                payload[place] ^= 1 << random.u8(..8);
            }
            now = now + ms(random.u64(..3));
            victim.handle_frame(now, LINK, frame.from.link_address(), frame.to, &payload);
            turn(&mut victim, now);
        }
        while let Some(next) = victim.poll_at() {
            assert!(now < next && next < mesh.now() + seconds(1000));
            now = next;
            turn(&mut victim, now);
        }
        assert!(victim.counters().dropped(DropReason::Malformed) > 0);
        assert_eq!(victim.packets_held(), 0);
    }
}

fn turn(node: &mut Node, now: Instant) {
    node.handle_timeout(now);
    node.poll_transmit(now, &mut Batch::new(1000));
    while node.poll_host_packet(&mut [0; 1500]).is_some() {}
}
