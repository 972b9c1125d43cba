//! Damaged copies of real frames, on both of a gateway's ports.

use hopwise_tests::firmware::{LAN, status};
use hopwise_tests::{A, B, D, wait_until};

use crate::line::{self, GATEWAY, LAN_HOST, Line, wait_for_answer};
use crate::socket::Socket;

const HEADER_BYTES: usize = 14;
/// Fewer than a TAP's queue holds.
const BURST: usize = 200;

#[test]
fn they_are_counted_and_traffic_goes_on() {
    let network = line::network();
    let _line = Line::start(&network);
    // B's own interface is in range of the gateway.
    let mut ports = [Socket::open(&network[B], "air0"), Socket::open(&network[D], LAN)];
    network[D].run("ip neighbour flush all");
    LAN_HOST.into_iter().for_each(|address| wait_for_answer(&network[A], address));
    GATEWAY.into_iter().for_each(|address| _ = status(&network[D], address));
    let mut random = fastrand::Rng::with_seed(1);

    for port in &mut ports {
        let real: Vec<_> = std::iter::from_fn(|| port.receive()).take(BURST).collect();
        for _ in 0..10 {
            for frame in real.iter().cycle().take(BURST) {
                port.send(&damaged(frame, &mut random));
            }
            wait_for_answer(&network[D], GATEWAY[0]);
        }
    }

    wait_until("the gateway has counted both kinds", || {
        let page = status(&network[D], GATEWAY[0]);
        page.dropped("forged") > 0 && page.gateway_drops["malformed"] > 0
    });
    LAN_HOST.into_iter().for_each(|address| wait_for_answer(&network[A], address));
}

fn damaged(frame: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut frame = frame.to_vec();
    // A changed ARP packet would still be valid, and mislead the gateway for half a minute.
    let is_arp = frame[12..HEADER_BYTES] == [8, 6];
    let place = random.usize(HEADER_BYTES..frame.len());
    if is_arp || random.bool() {
        frame.truncate(place);
    } else {
        frame[place] ^= random.u8(1..);
    }
    frame
}
