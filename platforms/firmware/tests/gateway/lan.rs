//! What a gateway answers on its LAN, and how often.

use std::net::Ipv4Addr;
use std::time::Duration;

use hopwise_firmware::smoltcp::wire::IpProtocol::{Icmp, Icmpv6};

use crate::board::Rig;
use crate::frames::*;

const NODE: Ipv4Addr = Ipv4Addr::new(10, 42, 0, 1);
const SECOND: Duration = Duration::from_secs(1);

fn answers(rig: &mut Rig, frames: impl IntoIterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    frames.into_iter().for_each(|frame| rig.receive_on_lan(frame));
    rig.run_for(Duration::ZERO)
}

#[test]
fn it_answers_only_for_its_own_addresses() {
    let mut rig = Rig::start();
    let others = [
        arp_request(Ipv4Addr::new(192, 168, 3, 7)),
        neighbour_solicitation("fd00:3::7".parse().unwrap(), 255),
        // This one has crossed a router.
        neighbour_solicitation(GATEWAY_V6, 254),
    ];
    assert_eq!(answers(&mut rig, others).len(), 0);

    let replies =
        answers(&mut rig, [arp_request(GATEWAY_V4), neighbour_solicitation(GATEWAY_V6, 255)]);
    assert_eq!(replies.iter().filter(|reply| reply.starts_with(&HOST_MAC)).count(), 2);
}

#[test]
fn errors_are_paced_and_never_answer_errors() {
    let mut rig = Rig::start();
    answers(&mut rig, [arp_request(GATEWAY_V4)]);
    let unreachable = [3, 1, 0, 0, 0, 0, 0, 0];
    assert_eq!(answers(&mut rig, [ipv4(NODE, 1, Icmp, &unreachable)]).len(), 0);

    let spent = ipv4(NODE, 1, Icmp, ECHO_V4);
    let errors = answers(&mut rig, vec![spent.clone(); 50]);
    assert_eq!(errors.len(), 10);
    assert!(errors[0].ends_with(&spent[14..]), "it quotes the packet as it came");
    rig.run_for(SECOND / 2);
    assert_eq!(answers(&mut rig, vec![spent; 50]).len(), 5);
}

#[test]
fn many_router_solicitations_share_one_advertisement() {
    let mut rig = Rig::start();
    let solicitation = ipv6("ff02::2".parse().unwrap(), 255, Icmpv6, ROUTER_SOLICITATION);

    assert_eq!(answers(&mut rig, vec![solicitation; 20]).len(), 0);
    assert_eq!(rig.run_for(3 * SECOND).len(), 1);
    assert_eq!(rig.run_for(599 * SECOND).len(), 0);
    assert_eq!(rig.run_for(SECOND).len(), 1);
}

#[test]
fn a_silent_host_is_asked_for_three_times() {
    let mut rig = Rig::start();
    rig.receive_on_lan(ipv4(GATEWAY_V4, 64, Icmp, ECHO_V4));

    let sent = rig.run_for(60 * SECOND);

    assert_eq!(sent.len(), 3);
    assert!(sent.iter().all(|frame| frame.starts_with(&[0xff; 6]) && frame[12..14] == [8, 6]));
}

#[test]
fn as_the_heap_fills_long_frames_are_refused_and_then_all() {
    let mut rig = Rig::start();
    let long_ping = ipv4(GATEWAY_V4, 64, Icmp, &[ECHO_V4, &[0; 200]].concat());
    // This waits in the stack for a route.
    answers(&mut rig, [ipv4(NODE, 64, Icmp, ECHO_V4)]);
    for (free_kb, answered) in [(20, 2), (19, 1), (13, 0), (20, 2)] {
        rig.set_free_heap(free_kb << 10);
        let sent = answers(&mut rig, [arp_request(GATEWAY_V4), long_ping.clone()]);
        assert_eq!(sent.len(), answered, "with {free_kb} kB free");
    }

    rig.set_free_heap(14 << 10);
    rig.run_for(10 * SECOND);
    assert_eq!(answers(&mut rig, [long_ping]).len(), 1, "with no packet held");
}
