//! A host that runs no node puts broken frames on the medium while traffic flows.

use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, D, Mesh, Network, wait_until};

const ETHER_TYPE: [u8; 2] = [0x88, 0xb5];

/// A frame starts with its version, 0x10, and its whole length in two bytes.
const BROKEN: [&[u8]; 6] = [
    &[0x10],
    &[0x10, 0x00],
    &[0x10, 0x00, 0x03],
    &[0x10, 0x00, 0x05, 0xff, 0xff],
    // These two claim to be shorter than a header, and longer than they are.
    &with_length(0),
    &with_length(u16::MAX),
];

const fn with_length(length: u16) -> [u8; 100] {
    let mut frame = [0xa5; 100];
    frame[0] = 0x10;
    [frame[1], frame[2]] = length.to_be_bytes();
    frame
}

#[test]
fn they_are_counted_and_dropped_and_traffic_goes_on() {
    let network = Network::new(4, &[(A, B), (B, C), (D, B)]);
    let mut mesh = Mesh::empty(&network);
    for host in [A, B, C] {
        mesh.start_node(host, &[]);
    }
    let malformed_at_b = || mesh.node(B).status().drops["malformed"];
    let probe = Probe::start(&network[A], &network[C]);
    probe.wait_for_more(100);
    assert_eq!(malformed_at_b(), 0);

    for destination in [B.mac(0).octets(), [0xff; 6]] {
        for payload in BROKEN {
            let before = malformed_at_b();
            let frame = [&destination[..], &D.mac(0).octets(), &ETHER_TYPE, payload].concat();
            network[D].inject("air0", &frame);
            wait_until(&format!("B counts {payload:02x?}"), || malformed_at_b() == before + 1);
        }
    }

    assert!(mesh.node(B).neighbour(D).is_none());
    probe.wait_for_more(100);
    probe.finish().assert_exactly_once();
}
