use hopwise_sim::datagram;
use hopwise_stack::LinkId;

use super::wires::Wires;
use super::*;

#[test]
fn what_was_in_flight_on_a_link_that_goes_down_leaves_by_another() {
    let mut pair = Wires::new(2, &[(A, B), (A, B)]);
    let packet = datagram::build(A.ipv4(), B.ipv4(), 1, 100);
    let link_in_use = |pair: &Wires| {
        let route = pair.nodes[0].route(pair.now, B.ipv4()).unwrap();
        route.successors.iter().find(|successor| successor.in_use).unwrap().neighbour.link
    };
    pair.send(A, &packet);
    assert_eq!(pair.run(10), 1);
    assert_eq!(link_in_use(&pair), LinkId::new(0));

    // B loses the link first, so A's next frames vanish.
    pair.nodes[1].handle_link_down(pair.now, LinkId::new(0));
    (0..10).for_each(|_| pair.send(A, &packet));
    assert_eq!(pair.run(2), 0);
    pair.nodes[0].handle_link_down(pair.now, LinkId::new(0));
    assert_eq!(pair.run(2), 10);
    assert_eq!(link_in_use(&pair), LinkId::new(1));
}

#[test]
fn a_repair_finds_the_same_neighbour_on_its_other_link() {
    let mut pair = Wires::new(2, &[(A, B), (A, B)]);
    let packet = datagram::build(A.ipv4(), B.ipv4(), 1, 100);
    // Long enough for the unused successor to expire.
    for _ in 0..12 {
        pair.send(A, &packet);
        assert_eq!(pair.run(1000), 1);
    }
    pair.nodes[1].handle_link_down(pair.now, LinkId::new(0));
    pair.send(A, &packet);
    assert_eq!(pair.run(60), 1);
}
