//! TCP through smoltcp.

use super::*;

fn transfer(to: NodeId, bytes: Option<u64>) -> Flow {
    flow(A, to, Traffic::Tcp { bytes })
}

#[test]
fn a_transfer_completes_beside_cbr_traffic_between_the_same_nodes() {
    let flows = vec![cbr(A, D, 2.0), transfer(D, Some(100_000)), transfer(D, Some(1))];
    let outcome = run(&Scenario { flows, ..line() });

    assert_eq!(Vec::from_iter(outcome.tcp.iter().map(|tcp| tcp.bytes_received)), [100_000, 1]);
    assert_eq!((outcome.sent, outcome.delivered), (20, 20));
}

#[test]
fn three_hops_that_share_the_channel_carry_a_third_of_what_one_does() {
    let goodput =
        |to| run(&Scenario { flows: vec![transfer(to, None)], ..line() }).tcp[0].goodput_kbit_s;
    let (one, three) = (goodput(B), goodput(D));

    // A segment of 1,460 bytes takes 7.6 ms, and its acknowledgement 1.7 ms if it has its own.
    assert!((1200.0..1540.0).contains(&one), "{one}");
    assert!((0.25..0.38).contains(&(three / one)), "{three}");
}

#[test]
fn a_connection_ends_with_either_node() {
    for node in [A, B] {
        let faults = vec![fault(2.0, FaultKind::Restart(node))];
        let outcome = run(&Scenario { flows: vec![transfer(B, None)], faults, ..line() });
        assert!((100_000..200_000).contains(&outcome.tcp[0].bytes_received), "{outcome:?}");
    }
}
