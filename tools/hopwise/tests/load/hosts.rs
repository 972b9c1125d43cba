//! Which nodes stand for a capture's hosts.

use crate::made::*;
use crate::{assert_refused, load};

fn capture(pairs: &[(u8, u8)]) -> Vec<u8> {
    pcapng(RAW_IP, (0..).zip(pairs).map(|(ms, &(from, to))| at(ms, between(from, to))))
}

fn ends(pairs: &[(u8, u8)], keys: &str) -> Vec<(u16, u16)> {
    let packets = load(&capture(pairs), keys).packets;
    packets.iter().map(|packet| (packet.from.0, packet.to.0)).collect()
}

#[test]
fn hosts_take_nodes_in_the_order_of_their_first_packets() {
    assert_eq!(ends(&[(9, 4), (4, 9), (1, 9)], ""), [(0, 1), (1, 0), (2, 0)]);
}

#[test]
fn more_hosts_than_nodes_share_them_but_not_with_their_first_peers() {
    let clients = [(1, 2), (3, 1), (4, 1), (1, 5), (2, 4)];
    assert_eq!(ends(&clients, "movement.nodes = 3"), [(0, 1), (2, 0), (1, 0), (0, 2)]);
}

#[test]
fn a_pin_keeps_its_node_and_the_longest_prefix_wins() {
    let pairs = [(1, 130), (7, 200), (200, 2)];
    assert_eq!(ends(&pairs, "load.hosts = ['192.0.2.7=0']"), [(1, 2), (0, 3), (3, 4)]);
    let pins = "load.hosts = ['192.0.2.130 = 5', '192.0.2.129/25=1']";
    assert_eq!(ends(&pairs, pins), [(0, 5), (2, 1), (1, 3)]);
    let all_taken = "movement.nodes = 2\nload.hosts = ['192.0.2.1=0', '192.0.2.2=1']";
    assert_eq!(ends(&[(1, 2), (1, 3)], all_taken), [(0, 1), (0, 1)]);
}

#[test]
fn a_wrong_pin_is_named_with_its_line() {
    for (pins, cause) in [
        ("'192.0.2.1'", "line 3: `load.hosts.0` must be an address or a prefix, and a node"),
        ("'printer=1'", "as in 192.0.2.7=3, not `printer=1`"),
        ("'192.0.2.1=20'", "names node 20, but the nodes are 0 to 19"),
        ("'192.0.2.1=1', '192.0.2.1/32=2'", "puts 192.0.2.1/32 on a second node"),
        ("'192.0.2.99=1'", "has no such host; one is 192.0.2.1"),
    ] {
        assert_refused(&capture(&[(1, 2)]), &format!("load.hosts = [{pins}]"), cause);
    }
}
