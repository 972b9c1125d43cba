//! A client follows a node's events, and stops reading them.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use hopwise_tests::hopwise::socket;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, D, Host, Mesh, Network, wait_until};
use pnet_datalink::{Channel, DataLinkSender};

/// The EtherType and an empty broadcast, up to its sender's boot id.
const EMPTY_FRAME: [u8; 7] = [0x88, 0xb5, 0x10, 0, 9, 1, 0];
/// Too few for their events to be lost anywhere but at the client.
const RESTARTS_AT_A_TIME: usize = 25;

#[test]
fn forwarding_goes_on_and_the_lost_events_are_counted() {
    let network = Network::new(4, &[(A, B), (B, C), (D, B)]);
    let mut mesh = Mesh::empty(&network);
    for host in [A, B, C] {
        mesh.start_node(host, &[]);
    }
    let mut stalled = UnixStream::connect(socket(&network[B])).unwrap();
    stalled.write_all(b"\"follow_events\"\n").unwrap();
    let probe = Probe::start(&network[A], &network[C]);

    // D plays a neighbour that keeps restarting, which gives B much to tell.
    let (mut sender, mut boot_ids) = (raw_sender(&network[D]), 1_u32..);
    wait_until("events are lost", || {
        for boot_id in boot_ids.by_ref().take(RESTARTS_AT_A_TIME) {
            let frame = [&[0xff; 6][..], &D.mac(0).octets(), &EMPTY_FRAME, &boot_id.to_be_bytes()];
            sender.send_to(&frame.concat(), None).unwrap().unwrap();
        }
        mesh.node(B).status().counters["events_lost"] > 0
    });

    probe.wait_for_more(100);
    probe.finish().assert_exactly_once();
    stalled.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let mut lines = BufReader::new(stalled).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("events_lost")), "the client is told");
}

fn raw_sender(host: &Host) -> Box<dyn DataLinkSender> {
    host.enter(|| {
        let link = pnet_datalink::interfaces().into_iter().find(|found| found.name == "air0");
        match pnet_datalink::channel(&link.unwrap(), Default::default()).unwrap() {
            Channel::Ethernet(sender, _) => sender,
            _ => unreachable!("the default channel is an Ethernet one"),
        }
    })
}
