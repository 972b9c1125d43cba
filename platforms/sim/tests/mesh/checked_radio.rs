//! Radios that lie or stay silent.

use hopwise_sim::{Path, Quirk};
use hopwise_stack::Doubt;

use super::*;

fn setups() -> impl Iterator<Item = Setup> {
    (0..5).map(|seed| on_checked_radio(Setup { seed, ..Setup::default() }))
}

fn give_all(mesh: &mut Mesh, quirk: Option<Quirk>) {
    mesh.ids().for_each(|id| mesh.set_quirk(id, quirk));
}

fn doubt(mesh: &Mesh, id: NodeId, other: NodeId) -> Option<Doubt> {
    mesh.neighbour(id, other).unwrap().doubt
}

#[test]
fn an_honest_radio_is_believed_and_needs_few_acknowledgements() {
    for setup in setups() {
        let mut mesh = setup.line(2);
        mesh.connect(A, B, Path { unicast_loss: 0.1, ..Path::default() });
        mesh.stream(A, B, 1600);
        mesh.run_until_idle();

        assert_each_arrived_once(&mesh, A, B);
        assert!(mesh.events(A).iter().all(|event| event.kind.name() != "feedback_changed"));
        assert!(mesh.neighbour(A, B).unwrap().retries > 250);
        assert_eq!(mesh.node(A).counters().retransmissions, 0);
    }
}

#[test]
fn one_acknowledgement_confirms_sixteen_frames() {
    let mut mesh = on_checked_radio(Setup::default()).line(2);
    mesh.stream(A, B, 1600);
    assert!((100..110).contains(&mesh.node(B).counters().frames_sent));
}

#[test]
fn each_quirk_is_named_and_costs_no_packet_at_a_cut() {
    for (quirk, expected) in [
        (Quirk::Silent, Doubt::NoStatus),
        (Quirk::NeverAcknowledges, Doubt::FalseFailures),
        (Quirk::AlwaysSucceeds, Doubt::FalseSuccesses),
    ] {
        for setup in setups().flat_map(|setup| [setup.clone(), aodv(setup)]) {
            let mut mesh = setup.diamond();
            give_all(&mut mesh, Some(quirk));
            mesh.stream(A, D, 200);
            let relay = mesh.next_hop(A, D);
            mesh.cut(A, relay);
            mesh.stream(A, D, 300);
            mesh.run_until_idle();

            assert_eq!(doubt(&mesh, A, relay), Some(expected));
            assert_each_arrived_once(&mesh, A, D);
        }
    }
}

#[test]
fn loss_that_a_radio_denies_is_repaired_and_measured() {
    for setup in setups() {
        let mut mesh = setup.line(2);
        mesh.set_quirk(A, Some(Quirk::AlwaysSucceeds));
        mesh.connect(A, B, Path { unicast_loss: 0.7, ..Path::default() });
        mesh.stream(A, B, 1000);
        mesh.run_until_idle();

        assert_eq!(doubt(&mesh, A, B), Some(Doubt::FalseSuccesses));
        assert!(mesh.neighbour(A, B).unwrap().retries > 30);
        assert_each_arrived_once(&mesh, A, B);
    }
}

#[test]
fn a_peer_that_never_acknowledges_is_sent_each_frame_once() {
    for setup in
        setups().flat_map(|setup| [setup.clone(), Setup { profile: Profile::Paper, ..setup }])
    {
        let mut mesh = setup.line(2);
        mesh.set_quirk(B, Some(Quirk::NeverAcknowledges));
        mesh.stream(A, B, 500);
        mesh.run_until_idle();

        assert_each_arrived_once(&mesh, A, B);
        assert!(mesh.dropped(B, hopwise_stack::DropReason::Retransmission) < 20);
        assert!(mesh.neighbour(A, B).unwrap().quality > 0.95);
    }
}

#[test]
fn a_radio_that_mends_is_believed_again() {
    for quirk in [Quirk::Silent, Quirk::NeverAcknowledges, Quirk::AlwaysSucceeds] {
        let mut mesh = on_checked_radio(Setup::default()).line(2);
        mesh.connect(A, B, Path { unicast_loss: 0.7, ..Path::default() });
        give_all(&mut mesh, Some(quirk));
        mesh.stream(A, B, 500);
        assert!(doubt(&mesh, A, B).is_some());

        mesh.connect(A, B, Path::default());
        give_all(&mut mesh, None);
        mesh.run_for(seconds(61));
        mesh.stream(A, B, 100);
        assert_eq!(doubt(&mesh, A, B), None, "{quirk:?}");
    }
}

#[test]
fn a_dead_relay_whose_radio_still_acknowledges_is_no_black_hole() {
    for setup in setups() {
        let mut mesh = setup.diamond();
        mesh.stream(A, D, 200);
        mesh.run_for(ms(20));
        let relay = mesh.next_hop(A, D);
        mesh.set_quirk(relay, Some(Quirk::OutlivesNode));
        mesh.kill(relay);
        mesh.stream(A, D, 300);
        mesh.run_until_idle();

        assert_each_arrived_once(&mesh, A, D);
    }
}
