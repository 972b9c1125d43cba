//! A board is reset under traffic, and comes back knowing nothing.

use std::time::Duration;

use hopwise_tests::firmware::status;
use hopwise_tests::traffic::{Download, Probe};
use hopwise_tests::{A, B, D};

use crate::line::{self, LAN_HOST, Line};

#[test]
fn datagrams_resume_after_the_relay_is_reset() {
    let network = line::network();
    let mut line = Line::start(&network);
    let earlier_self = status(&network[A], B.ipv4()).boot_id;
    let probe = Probe::start_every(Duration::from_millis(10), &network[D], &network[A]);
    probe.wait_for_more(100);

    line.relay.reset();

    probe.wait_for_more(200);
    let delivery = probe.finish();
    println!("across the reset: {delivery:?}");
    assert_eq!(delivery.duplicated, 0, "{delivery:?}");
    assert_ne!(status(&network[A], B.ipv4()).boot_id, earlier_self);
}

#[test]
fn a_download_survives_resets_of_the_relay_and_the_gateway() {
    let network = line::network();
    let mut line = Line::start(&network);
    let download = Download::start(&network[A], &network[D], LAN_HOST[0]);
    download.wait_for_more(100_000);

    for board in [&mut line.relay, &mut line.gateway] {
        board.reset();
        download.wait_for_more(100_000);
    }

    download.assert_intact();
}
