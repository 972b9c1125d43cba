//! Damaged frames whose checksums are right, and so reach the code behind those checks.

use std::time::Duration;

use hopwise_firmware::smoltcp::wire::IpProtocol::{HopByHop, Icmp, Icmpv6, Tcp, Udp};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::board::Rig;
use crate::frames::*;

fn damaged_frame() -> impl Strategy<Value = Vec<u8>> {
    let ping = ipv6(GATEWAY_V6, 64, Icmpv6, ECHO_V6);
    let error = [&[1, 0, 0, 0, 0, 0, 0, 0], &ping[14..]].concat();
    let options = [&[58, 0, 0x9e, 4, 0, 0, 0, 0], ECHO_V6].concat();
    let redirect = [&[137, 0][..], &[0; 38], &[4, 8], &[0; 6], &ping[14..], &[0; 6]].concat();
    let advertisement = [&[134, 0][..], &[0; 14], &[3, 4, 64], &[0; 29]].concat();
    let whole = vec![
        arp_request(GATEWAY_V4),
        neighbour_solicitation(GATEWAY_V6, 255),
        ipv4(GATEWAY_V4, 64, Icmp, ECHO_V4),
        ipv4(GATEWAY_V4, 64, Tcp, SYN),
        ipv4(GATEWAY_V4, 64, Udp, ECHO_V4),
        ipv4("10.42.0.1".parse().unwrap(), 2, Icmp, ECHO_V4),
        ipv6("fd00:3::7".parse().unwrap(), 2, Icmpv6, ECHO_V6),
        ipv6(GATEWAY_V6, 255, Icmpv6, ROUTER_SOLICITATION),
        ipv6(GATEWAY_V6, 255, Icmpv6, &redirect),
        ipv6(GATEWAY_V6, 255, Icmpv6, &advertisement),
        ipv6(GATEWAY_V6, 64, Icmpv6, &error),
        ipv6(GATEWAY_V6, 64, HopByHop, &options),
        ipv6(GATEWAY_V6, 64, Tcp, SYN),
        ping,
    ];
    let byte = prop_oneof![any::<u8>(), 0..8u8];
    let changes = vec((any::<Index>(), byte), 0..4);
    (select(whole), changes, prop::option::weighted(0.1, 0..2000usize)).prop_map(
        |(mut frame, changes, length)| {
            for (place, byte) in changes {
                *place.get_mut(&mut frame) = byte;
            }
            frame.resize(length.unwrap_or(frame.len()), 0);
            repair_checksums(&mut frame);
            frame
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn none_upsets_a_gateway(frames in vec(damaged_frame(), 1..100)) {
        let mut rig = Rig::start();
        for frame in frames {
            rig.receive_on_lan(frame);
            rig.run_for(Duration::from_millis(100));
        }
        rig.run_for(Duration::from_secs(60));

        rig.receive_on_lan(arp_request(GATEWAY_V4));
        rig.receive_on_lan(ipv4(GATEWAY_V4, 64, Icmp, ECHO_V4));
        let sent = rig.run_for(Duration::ZERO);
        prop_assert!(sent.iter().any(|frame| frame.ends_with(&ECHO_V4[4..])));
    }
}
