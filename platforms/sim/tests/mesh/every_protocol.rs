//! What every protocol must do, in both profiles. Only `default` promises to lose nothing.

use super::*;

/// Sends 20 packets a second from A to D.
fn trickle(mesh: &mut Mesh, count: usize) {
    for _ in 0..count {
        mesh.send(A, D, 1);
        mesh.run_for(ms(50));
    }
}

#[track_caller]
fn assert_recovers(mesh: &mut Mesh) {
    trickle(mesh, 80);
    mesh.run_until_idle();
    let delivered = sorted(mesh.delivered(D));
    assert!(delivered.is_sorted_by(|a, b| a < b), "some arrived twice");
    assert!(delivered.ends_with(mesh.sent(A).last_chunk::<20>().unwrap()), "{delivered:?}");
}

#[test]
fn both_families_cross_three_hops_both_ways_with_and_without_keys() {
    for setup in all_setups().flat_map(|setup| [setup.clone(), sealed(setup)]) {
        let mut mesh = setup.line(4);
        for (from, to) in [(A, D.ipv6()), (D, A.ipv6()), (D, A.ipv4()), (A, D.ipv4())] {
            mesh.send_to(from, to, 100);
            mesh.run_until_idle();
        }
        assert_eq!(mesh.delivered(D), mesh.sent(A));
        assert_eq!(mesh.delivered(A), mesh.sent(D));
    }
}

#[test]
fn traffic_resumes_after_a_restart_of_any_node_on_its_path() {
    for setup in all_setups() {
        for victim in [A, B, C, D] {
            println!("{victim} restarts");
            let mut mesh = setup.clone().line(4);
            trickle(&mut mesh, 20);
            if victim == D {
                // It could not recognise a copy of what its earlier self had yet to acknowledge.
                mesh.run_until_idle();
            }
            mesh.restart(victim);
            assert_recovers(&mut mesh);
        }
    }
}

#[test]
fn traffic_goes_round_a_cut_in_either_hop_of_a_diamond() {
    for setup in all_setups() {
        for hop in 0..2 {
            let mut mesh = setup.clone().diamond();
            trickle(&mut mesh, 20);
            let before = mesh.path(A, D);
            mesh.cut(before[hop], before[hop + 1]);
            assert_recovers(&mut mesh);
            if setup.profile == Profile::Default {
                assert_each_arrived_once(&mesh, A, D);
            }
        }
    }
}

#[test]
fn packets_of_any_size_cross_links_of_the_smallest_mtu() {
    for setup in all_setups() {
        let mut mesh = Setup { mtu: 576, ..setup }.line(4);
        for bytes in (440..=560).step_by(5).chain([1000, 1452]) {
            D.addresses().iter().for_each(|to| mesh.send_to(A, to.addr(), bytes));
            mesh.run_until_idle();
        }
        assert_each_arrived_once(&mesh, A, D);
        assert_eq!(mesh.frames().iter().map(|frame| frame.payload.len()).max(), Some(576));
    }
}

#[test]
fn a_flow_follows_a_second_address_to_another_node() {
    for &protocol in Protocol::ALL {
        for setup in [Setup::default(), paper()] {
            let mut mesh = running(protocol, setup).mesh(&[(A, B), (B, C), (B, D)]);
            for (holder, other) in [(C, D), (D, C)] {
                mesh.restart_with(holder, [holder.addresses(), F.addresses()].concat());
                mesh.restart(other);
                for _ in 0..20 {
                    mesh.send(A, F, 1);
                    mesh.run_for(ms(500));
                }
                assert_eq!(mesh.delivered(holder).last(), mesh.sent(A).last(), "{protocol}");
            }
        }
    }
}

#[test]
fn the_first_packet_crosses_thirty_radio_hops() {
    for (&protocol, seed) in Protocol::ALL.iter().flat_map(|it| (0..3).map(move |seed| (it, seed)))
    {
        let (mut mesh, end) =
            (on_radio(Setup { protocol, seed, ..Setup::default() }).line(31), NodeId(30));
        mesh.send(A, end, 1);
        mesh.run_until_idle();
        assert_eq!(mesh.delivered(end), mesh.sent(A), "{protocol}");
    }
}
