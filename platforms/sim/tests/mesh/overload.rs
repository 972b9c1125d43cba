use hopwise_stack::wire::{Body, Frame};
use hopwise_stack::{DropReason, LinkAddress};

use super::*;

#[test]
fn a_saturated_link_stays_up_and_other_destinations_get_their_turn() {
    for setup in [Setup::default(), on_radio(Setup::default())] {
        let mut mesh = Setup { bits_per_second: 2_000_000, ..setup }.mesh(&[(A, B), (A, C)]);
        mesh.stream(A, C, 10);
        for round in 0..1000 {
            // Ten times what the link carries.
            (0..12).for_each(|_| mesh.send_to(A, B.ipv4(), 1000));
            mesh.run_for(ms(5));
            if round % 100 == 99 {
                mesh.send(A, C, 1);
                mesh.run_for(ms(60));
                assert_eq!(mesh.delivered(C).last(), mesh.sent(A).last());
            }
        }
        assert!(mesh.dropped(A, DropReason::QueueFull) > 9000);
        assert!(mesh.delivered(B).len() > 1200, "{} packets", mesh.delivered(B).len());
        assert_eq!(mesh.neighbour(A, B).unwrap().failed, 0);
    }
}

#[test]
fn control_overtakes_queued_data() {
    let mut mesh = on_radio(Setup::default()).line(3);
    mesh.stream(A, B, 10);
    (0..200).for_each(|_| mesh.send_to(A, B.ipv4(), 1000));
    mesh.send(A, C, 1);
    let start = mesh.frames().len();
    mesh.run_until_idle();

    let from_a = mesh.frames()[start..].iter().filter(|frame| frame.from == A);
    let before_request = from_a.take_while(|frame| frame.to != LinkAddress::Broadcast);
    let data = before_request
        .filter(|frame| matches!(Frame::parse(&frame.payload).unwrap().body, Body::Data(_)));
    // Only what fits into the request's 10 ms of jitter.
    assert!(data.count() <= 12);
}
