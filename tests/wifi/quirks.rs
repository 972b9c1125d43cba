//! Every radio has the same faulty driver. Packets still arrive, also across a cut, and `status`
//! says what the node relies on.

use std::time::Duration;

use hopwise_tests::hopwise::Link;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, D, DIAMOND, Mesh, Network, Quirk};

/// A frame that is never acknowledged takes all its retries, and the channel for over 10 ms.
const INTERVAL: Duration = Duration::from_millis(100);

test_on!([MONITOR, IBSS], no_status);
test_on!([MONITOR, IBSS], always_success);
test_on!([MONITOR, IBSS], never_acknowledges);
test_on!([MONITOR, IBSS], zero_retries);

fn no_status(link: &[&str]) {
    let link = deliver_across_a_cut(link, Quirk::NoStatus);

    assert_eq!(feedback(&link), ("acknowledgements", Some("no_status")));
}

fn always_success(link: &[&str]) {
    let link = deliver_across_a_cut(link, Quirk::AlwaysSuccess);

    assert_eq!(feedback(&link), ("acknowledgements", Some("false_successes")));
}

fn never_acknowledges(link: &[&str]) {
    let link = deliver_across_a_cut(link, Quirk::NeverAcknowledges);

    assert_eq!(feedback(&link), ("acknowledgements", Some("false_failures")));
}

/// Such a radio cannot be told from one on a clean link, and is right about each frame's fate.
fn zero_retries(link: &[&str]) {
    let link = deliver_across_a_cut(link, Quirk::ZeroRetries);

    assert_eq!(feedback(&link), ("radio", None));
}

/// Returns the source's link, as `status` shows it just after the cut.
fn deliver_across_a_cut(link: &[&str], quirk: Quirk) -> Link {
    let network = Network::of_radios(4, &DIAMOND);
    let air = network.air();
    network.hosts().iter().for_each(|host| air.set_quirk(host.id, quirk));
    let mesh = Mesh::start_with(&network, link);
    let probe = Probe::start_every(INTERVAL, &network[A], &network[D]);

    let relay = air.next_hop(A);
    air.change_range(|range| range.cut(A, relay));
    probe.wait_for_more(5);
    let link = mesh.node(A).link();

    probe.wait_for_more(20);
    probe.finish().assert_exactly_once();
    link
}

fn feedback(link: &Link) -> (&str, Option<&str>) {
    (&link.feedback, link.feedback_reason.as_deref())
}
