//! Which packets are played, when, and how long they are.

use std::time::Duration;

use hopwise_sim::scenario::{Adjustment, Load, Omission};

use crate::made::*;
use crate::{assert_refused, load, resolve};

fn times(load: &Load) -> Vec<u128> {
    load.packets.iter().map(|packet| packet.at.as_millis()).collect()
}

fn sizes(load: &Load) -> Vec<u16> {
    load.packets.iter().map(|packet| packet.bytes).collect()
}

fn sized(at_ms: u64, bytes: usize) -> Record {
    at(at_ms, packet(host(1), host(2), bytes))
}

#[test]
fn packets_keep_their_times_and_sizes_whatever_the_snap_length() {
    let [a, b] = ["2001:db8::1", "fe80::2"].map(|text| text.parse().unwrap());
    let snapped = Record { missing: 880, ..at(2500, sized(0, 900).bytes[..20].to_vec()) };
    let capture = pcapng(RAW_IP, [sized(500, 1500), at(750, packet(a, b, 300)), snapped]);
    let played = load(&capture, "");
    assert_eq!((times(&played), sizes(&played)), (vec![0, 250, 2000], vec![1500, 300, 900]));
    assert_eq!((played.report.bytes, played.report.adjusted.len()), (2700, 0));

    let cut_off = load(&capture, "load.start = 3\nduration = 5");
    assert_eq!(times(&cut_off), [3000, 3250]);
    assert_eq!(cut_off.report.left_out, [(Omission::AfterEnd, 1)].into());
}

#[test]
fn the_run_lasts_until_load_and_flows_have_drained() {
    let capture = pcapng(RAW_IP, [sized(0, 100), sized(20_000, 100)]);
    for (keys, flows, seconds) in [
        ("", 0, 25),
        ("traffic.flows = [{ src = 0, dst = 1, stop = 3 }]", 1, 25),
        ("traffic.flows = [{ src = 0, dst = 1, stop = 30 }]", 1, 35),
        ("traffic.flows = [{ src = 0, dst = 1 }]", 1, 100),
    ] {
        let scenario = resolve(&capture, keys).unwrap();
        assert_eq!(
            (scenario.flows.len(), scenario.duration),
            (flows, Duration::from_secs(seconds))
        );
    }
}

#[test]
fn long_packets_are_split_and_tiny_ones_padded() {
    let mut bare_header = sized(3, 100);
    bare_header.bytes[3] = 20;
    let records = [offloaded_segment(0, 3000), sized(1, 3000), sized(2, 1501), bare_header];
    let played = load(&pcapng(RAW_IP, records), "");
    assert_eq!(sizes(&played), [1500, 1500, 104, 1500, 1500, 40, 1500, 32, 32]);
    assert_eq!(played.report.adjusted, [(Adjustment::Split, 3), (Adjustment::Padded, 1)].into());
    assert_eq!((played.report.used, played.report.packets), (4, 9));
}

#[test]
fn only_unicast_ip_is_played() {
    let ipv4 = |mac, from, to: [u8; 4]| on_ethernet(mac, 0x0800, &packet(from, to.into(), 100));
    let frames = [
        on_ethernet([0xff; 6], 0x0806, &[0; 28]),
        ipv4([0xff; 6], host(1), [192, 0, 2, 255]),
        ipv4([2; 6], host(1), [255; 4]),
        ipv4([2; 6], host(1), [224, 0, 0, 251]),
        ipv4([2; 6], [0; 4].into(), [192, 0, 2, 2]),
        on_ethernet([2; 6], 0x0800, &[0x45, 0]),
        ipv4([2; 6], host(1), [192, 0, 2, 1]),
        ipv4([2; 6], host(1), [192, 0, 2, 255]),
    ];
    let played = load(&pcapng(ETHERNET, (0..).zip(frames).map(|(ms, it)| at(ms, it))), "");
    assert_eq!(times(&played), [7]);
    use Omission::*;
    let left_out = [(NotIp, 1), (NotUnicast, 4), (Unreadable, 1), (SameNode, 1)];
    assert_eq!(played.report.left_out, left_out.into());
}

#[test]
fn a_frame_that_a_radio_repeats_is_played_once() {
    const TO_AP: u8 = 0x01;
    const RETRY: u8 = 0x08;
    const PROTECTED: u8 = 0x40;
    let frame = |ms, flags, sequence| at(ms, on_air(flags, [6; 6], sequence, &between(1, 2)));
    let records = [
        frame(0, 0, 1),
        frame(1, 0, 2),
        frame(2, RETRY, 1),
        // Its first attempt was missed.
        frame(3, RETRY, 3),
        frame(4, RETRY, 3),
        frame(5, PROTECTED, 4),
        at(6, on_air(TO_AP, [0xff; 6], 5, &between(1, 255))),
        // The numbers have come round.
        frame(9000, RETRY, 1),
    ];
    let played = load(&pcapng(WIFI, records), "");
    assert_eq!(times(&played), [0, 1, 3, 9000]);
    let left_out = [(Omission::Retry, 2), (Omission::Encrypted, 1), (Omission::NotUnicast, 1)];
    assert_eq!(played.report.left_out, left_out.into());
}

#[test]
fn times_may_be_absent_or_run_backwards() {
    let untimed = |bytes| Record { at_ms: None, ..sized(0, bytes) };
    let records = [untimed(40), sized(900, 41), untimed(42), sized(400, 43), sized(950, 44)];
    let played = load(&pcapng(RAW_IP, records), "");
    assert_eq!(times(&played), [0, 0, 500, 500, 550]);
    assert_eq!(sizes(&played), [40, 43, 41, 42, 44]);
    let adjusted = [(Adjustment::Untimed, 2), (Adjustment::Reordered, 1)];
    assert_eq!(played.report.adjusted, adjusted.into());
    assert_refused(&pcapng(RAW_IP, [untimed(40)]), "", "load.pcapng: gives no frame a time");
}

#[test]
fn a_file_that_is_cut_short_is_played_as_far_as_it_goes() {
    let capture = pcapng(RAW_IP, (0..3).map(|ms| sized(ms, 100)));
    let played = load(&capture[..capture.len() - 10], "");
    assert_eq!(times(&played), [0, 1]);
    assert!(played.report.cut_short.unwrap().contains("after frame 2"));
}

#[test]
fn a_file_with_nothing_to_play_is_refused_with_the_reason() {
    let arp = at(0, on_ethernet([0xff; 6], 0x0806, &[0; 28]));
    assert_refused(&pcapng(ETHERNET, [arp.clone()]), "", "to play (1 read; 1 not IP)");
    assert_refused(&pcapng(147, [arp]), "", "1 of an unknown link type");
    assert_refused(&pcapng(RAW_IP, []), "", "no unicast IP packet to play (0 read)");
    assert_refused(&pcapng(RAW_IP, [offloaded_segment(0, 1 << 30)]), "", "1 damaged");
    assert_refused(b"src,dst,start_s,stop_s,rate_pps,bytes\n", "", "load.pcapng: not a capture");
    let one = pcapng(RAW_IP, [sized(0, 100)]);
    assert_refused(&one, "load.start = 9\nduration = 9", "1 after the run's end");
    assert_refused(&one, "movement.nodes = 1", "1 between hosts on one node");
}

#[test]
fn what_is_beyond_the_limits_is_refused() {
    let years_apart = pcapng(RAW_IP, [sized(0, 100), sized(100_000_000_000, 100)]);
    assert_refused(&years_apart, "", "needs a `duration`");
    assert_eq!(load(&years_apart, "duration = 10").report.used, 1);

    let scan = (0..100_000_u32).map(|n| packet(host(1), (n + (10 << 24)).to_be_bytes().into(), 32));
    assert_refused(&pcapng(RAW_IP, scan.map(|it| at(0, it))), "", "limit of 100000 hosts");

    let huge = pcapng(RAW_IP, (0..30_000).map(|ms| offloaded_segment(ms, 500_000)));
    assert_refused(&huge, "", "more than the limit of 10000000 packets");
}
