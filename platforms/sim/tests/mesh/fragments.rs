use hopwise_sim::Path;

use super::*;

#[test]
fn full_size_packets_cross_any_mix_of_mtus() {
    for setup in default_setups() {
        for loss in [0.0, 0.1] {
            let mut mesh = setup.clone().line(4);
            [(A, 1500), (B, 576), (C, 1300)]
                .into_iter()
                .for_each(|(id, mtu)| mesh.set_mtu(id, mtu));
            mesh.connect(B, C, Path::lossy(loss));
            for bytes in (500..=1452).step_by(7) {
                mesh.send_to(A, D.ipv6(), bytes);
                mesh.run_for(ms(10));
            }
            mesh.run_until_idle();
            assert_each_arrived_once(&mesh, A, D);
            let longest =
                |id| mesh.frames().iter().filter(|f| f.from == id).map(|f| f.payload.len()).max();
            assert_eq!([A, B, C].map(longest), [Some(1500), Some(576), Some(1300)]);
        }
    }
}

#[test]
fn a_fragmented_packet_is_requeued_whole() {
    for setup in default_setups() {
        let mut mesh = Setup { mtu: 576, ..setup }.diamond();
        mesh.stream(A, D, 20);
        (0..10).for_each(|_| mesh.send_to(A, D.ipv4(), 1472));
        mesh.run_for(Duration::from_micros(900));
        mesh.cut(A, mesh.next_hop(A, D));
        mesh.run_until_idle();
        assert_each_arrived_once(&mesh, A, D);
    }
}

fn losses_of_large_frames(mesh: &Mesh) -> usize {
    mesh.events(B).iter().filter(|event| event.kind.name() == "large_frames_lost").count()
}

#[test]
fn a_link_that_silently_drops_large_frames_loses_no_packet() {
    let setups = [Setup::default(), sealed(Setup::default()), on_checked_radio(Setup::default())];
    for (setup, mtu) in setups.into_iter().flat_map(|setup| [576, 1400].map(|n| (setup.clone(), n)))
    {
        let mut mesh = setup.line(3);
        mesh.connect(B, C, hopwise_sim::Path { mtu, ..Default::default() });
        for round in 0..4000 {
            mesh.send_to(A, C.ipv4(), [1400, 1400, 900, 20][round % 4]);
            mesh.run_for(ms(25));
        }
        mesh.run_until_idle();
        assert_each_arrived_once(&mesh, A, C);
        assert_eq!(losses_of_large_frames(&mesh), 3, "at once, and 30 and 60 s later");
    }
}

#[test]
fn chance_loss_is_not_taken_for_that() {
    for setup in default_setups() {
        let mut mesh = setup.line(3);
        mesh.connect(B, C, hopwise_sim::Path::lossy(0.3));
        for round in 0..2000 {
            mesh.send_to(A, C.ipv4(), [1400, 20][round % 2]);
            mesh.run_for(ms(25));
        }
        assert_eq!(losses_of_large_frames(&mesh), 0);
    }
}

#[test]
fn an_mtu_that_changes_under_traffic_costs_no_packet_and_no_search() {
    for setup in default_setups() {
        let mut mesh = setup.line(3);
        for round in 0..200 {
            (0..3).for_each(|_| mesh.send_to(A, C.ipv4(), 1400));
            mesh.run_for(ms(1));
            mesh.set_mtu(A, [576, 1500, 900][round % 3]);
            mesh.run_for(ms(19));
        }
        mesh.run_until_idle();
        assert_eq!(mesh.delivered(C), mesh.sent(A));
        assert_eq!(requests(&mesh, A).len(), 1);
    }
}
