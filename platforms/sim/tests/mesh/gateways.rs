use std::net::IpAddr;

use hopwise_sim::{Path, datagram};
use hopwise_stack::{ConfigError, DropReason, IpNet, MAX_ANNOUNCED};

use super::*;

const DEFAULT: &str = "0.0.0.0/0";
const SERVER: &str = "198.51.100.7";
const LAN: &str = "192.168.5.0/24";
const PRINTER: &str = "192.168.5.9";

fn announce(mesh: &mut Mesh, id: NodeId, prefixes: &[&str]) {
    let prefixes = Vec::from_iter(prefixes.iter().map(|text| text.parse().unwrap()));
    mesh.with_node(id, |node, now| node.set_announced(now, &prefixes)).unwrap();
}

/// Sends 20 packets a second from A.
fn stream_out(mesh: &mut Mesh, address: &str, count: usize) {
    for _ in 0..count {
        mesh.send_to(A, address.parse().unwrap(), 100);
        mesh.run_for(ms(50));
    }
}

/// The node at which the next packet from A leaves the mesh.
fn exit_for(mesh: &mut Mesh, address: &str) -> Option<NodeId> {
    stream_out(mesh, address, 1);
    mesh.run_until_idle();
    mesh.ids().find(|&id| mesh.delivered(id).last() == mesh.sent(A).last())
}

/// The near gateway B, and the far one D, in B–A–C–D.
fn two_gateways(setup: Setup) -> Mesh {
    let mut mesh = setup.mesh(&[(A, B), (A, C), (C, D)]);
    [B, D].into_iter().for_each(|id| announce(&mut mesh, id, &[DEFAULT, "::/0"]));
    mesh.run_until_asleep();
    mesh
}

#[test]
fn a_newcomers_first_packets_find_the_longest_prefix_however_far() {
    for setup in all_setups().chain(default_setups().map(sealed)) {
        let mut mesh = setup.line(5);
        announce(&mut mesh, B, &[DEFAULT, "::/0"]);
        announce(&mut mesh, C, &["192.168.0.0/16"]);
        announce(&mut mesh, E, &[LAN]);
        mesh.run_until_asleep();
        mesh.restart(A);
        mesh.run_for(seconds(20));

        let exits =
            [PRINTER, "192.168.6.1", SERVER, "2001:db8::1"].map(|to| exit_for(&mut mesh, to));
        assert_eq!(exits, [E, C, B, B].map(Some));
    }
}

#[test]
fn a_longer_prefix_takes_over_from_one_in_use_and_gives_way_again() {
    let mut mesh = two_gateways(Setup::default());
    assert_eq!(exit_for(&mut mesh, PRINTER), Some(B));
    announce(&mut mesh, C, &[LAN]);
    mesh.run_for(ms(10));
    assert_eq!(exit_for(&mut mesh, PRINTER), Some(C));
    announce(&mut mesh, C, &[]);
    mesh.run_for(ms(100));
    assert_eq!(exit_for(&mut mesh, PRINTER), Some(B));
}

#[test]
fn news_that_was_missed_is_learnt_within_a_minute() {
    let mut mesh = two_gateways(Setup::default());
    stream_out(&mut mesh, PRINTER, 3000);
    mesh.cut(C, D);
    announce(&mut mesh, D, &[LAN]);
    stream_out(&mut mesh, PRINTER, 100);
    mesh.connect(C, D, Path::default());
    stream_out(&mut mesh, PRINTER, 1200);
    assert_eq!(exit_for(&mut mesh, PRINTER), Some(D));
}

#[test]
fn a_withdrawal_that_was_missed_is_put_right_by_the_first_packet() {
    let mut mesh = two_gateways(Setup::default());
    stream_out(&mut mesh, SERVER, 1300);
    mesh.restart(B);
    stream_out(&mut mesh, SERVER, 30);
    assert_eq!(exit_for(&mut mesh, SERVER), Some(D));
    assert!(mesh.dropped(B, DropReason::OutsideMesh) > 0);
}

#[test]
fn a_lan_talks_to_a_lan() {
    let mut mesh = Mesh::line(3);
    announce(&mut mesh, A, &["192.168.1.0/24"]);
    announce(&mut mesh, C, &[LAN]);
    let [laptop, printer]: [IpAddr; 2] = ["192.168.1.2", PRINTER].map(|text| text.parse().unwrap());
    for (entry, packet) in [
        (A, datagram::build(laptop, printer, 1, 1472)),
        (C, datagram::build(printer, laptop, 2, 1472)),
    ] {
        mesh.with_node(entry, |node, now| node.handle_host_packet(now, &packet));
    }
    mesh.run_until_idle();
    assert_eq!((mesh.delivered(C), mesh.delivered(A)), (&[1][..], &[2][..]));
}

#[test]
fn a_flow_keeps_its_gateway_while_a_nearer_one_takes_new_flows() {
    let mut mesh = two_gateways(Setup::default());
    announce(&mut mesh, B, &[]);
    assert_eq!(exit_for(&mut mesh, SERVER), Some(D));
    announce(&mut mesh, B, &[DEFAULT]);
    stream_out(&mut mesh, SERVER, 20 * 700);
    assert!(mesh.delivered(B).is_empty());
    assert_eq!(exit_for(&mut mesh, "198.51.100.8"), Some(B));
}

#[test]
fn a_gateway_that_withdraws_stops_or_dies_loses_no_packet() {
    let endings: [fn(&mut Mesh); 3] =
        [|mesh| announce(mesh, B, &[]), |mesh| mesh.shut_down(B), |mesh| mesh.kill(B)];
    for (setup, ending) in
        default_setups().flat_map(|setup| endings.map(|end| (setup.clone(), end)))
    {
        let mut mesh = two_gateways(setup);
        stream_out(&mut mesh, SERVER, 20);
        ending(&mut mesh);
        mesh.run_for(ms(20));
        stream_out(&mut mesh, SERVER, 60);
        mesh.run_until_asleep();
        // What B took and had not yet confirmed leaves by both.
        let mut delivered = sorted(&[mesh.delivered(B), mesh.delivered(D)].concat());
        delivered.dedup();
        assert_eq!(delivered, mesh.sent(A));
    }
}

#[test]
fn a_distant_gateway_that_dies_is_replaced_within_four_seconds() {
    for setup in default_setups() {
        let mut mesh = setup.mesh(&[(A, B), (B, C), (A, D), (D, E), (E, F)]);
        [C, F].into_iter().for_each(|id| announce(&mut mesh, id, &[DEFAULT]));
        stream_out(&mut mesh, SERVER, 100);
        assert_eq!(mesh.delivered(C), mesh.sent(A));
        mesh.kill(C);
        stream_out(&mut mesh, SERVER, 80);
        assert_eq!(mesh.delivered(F).last(), mesh.sent(A).last());
    }
}

#[test]
fn the_only_gateway_is_used_again_as_soon_as_it_is_back_in_range() {
    let mut mesh = Mesh::line(3);
    announce(&mut mesh, C, &[DEFAULT]);
    stream_out(&mut mesh, SERVER, 100);
    mesh.cut(B, C);
    stream_out(&mut mesh, SERVER, 400);
    assert!(!mesh.other_packets(A).is_empty(), "the host is told");
    mesh.connect(B, C, Path::default());
    stream_out(&mut mesh, SERVER, 30);
    assert_eq!(mesh.delivered(C).last(), mesh.sent(A).last());
}

#[test]
fn a_gateway_that_comes_into_range_replaces_the_only_one_that_died() {
    let mut mesh = Setup::default().mesh(&[(A, B), (A, C)]);
    mesh.cut(A, C);
    [B, C].into_iter().for_each(|id| announce(&mut mesh, id, &[DEFAULT]));
    stream_out(&mut mesh, SERVER, 100);
    mesh.kill(B);
    stream_out(&mut mesh, SERVER, 400);
    mesh.connect(A, C, Path::default());
    stream_out(&mut mesh, SERVER, 30);
    assert_eq!(mesh.delivered(C).last(), mesh.sent(A).last());
    assert!(mesh.delivered(C).len() > 30, "those that waited leave there too");
}

#[test]
fn many_addresses_cost_few_floods_and_then_all_is_silent() {
    let mut mesh = two_gateways(Setup::default());
    let before = messages(&mesh, A, MessageKind::Notice);
    for host in 0..2400 {
        stream_out(&mut mesh, &format!("198.18.{}.{}", host / 250, host % 250), 1);
    }
    assert_eq!(mesh.delivered(B), mesh.sent(A));
    assert!(messages(&mesh, A, MessageKind::Notice) - before <= 16);
    mesh.run_until_asleep();
}

#[test]
fn a_gateway_never_hands_its_own_prefix_to_another() {
    let mut mesh = two_gateways(Setup::default());
    announce(&mut mesh, A, &[DEFAULT]);
    assert_eq!(exit_for(&mut mesh, SERVER), None);
    assert_eq!((mesh.dropped(A, DropReason::OutsideMesh), mesh.other_packets(A).len()), (1, 1));
}

#[test]
fn the_most_prefixes_cross_the_smallest_sealed_link() {
    let mut mesh = sealed(Setup { mtu: 576, ..Setup::default() }).line(3);
    let many =
        Vec::from_iter((0..=MAX_ANNOUNCED).map(|n| format!("2001:db8:{n}::/48").parse().unwrap()));
    let mut set =
        |prefixes: &[IpNet]| mesh.with_node(C, |node, now| node.set_announced(now, prefixes));
    assert_eq!(set(&many), Err(ConfigError::TooManyPrefixes(many.len())));
    assert!(matches!(set(&["192.168.5.1/24".parse().unwrap()]), Err(ConfigError::HostBits(_))));
    assert!(matches!(set(&["10.42.5.0/24".parse().unwrap()]), Err(ConfigError::InsideMesh(..))));
    set(&many[1..]).unwrap();
    mesh.run_until_asleep();
    assert!(mesh.node(A).prefixes().iter().map(|known| known.prefix).eq(many[1..].iter().copied()));
}

#[test]
fn a_packet_whose_only_exit_has_died_is_answered_however_long_the_search() {
    for setup in all_setups() {
        let mut mesh = setup.line(3);
        announce(&mut mesh, C, &[DEFAULT]);
        assert_eq!(exit_for(&mut mesh, SERVER), Some(C));
        mesh.kill(C);
        // Until the route has expired, a packet gets as far as B, and starts no search at A.
        mesh.run_for(seconds(30));
        while !mesh.successors(A, C).is_empty() {
            mesh.run_for(seconds(1));
        }
        assert_eq!(exit_for(&mut mesh, SERVER), None);
        assert_eq!(mesh.other_packets(A).len(), 1);
    }
}

#[test]
fn a_gateway_that_is_back_before_it_is_given_up_keeps_its_flow() {
    for outage in (100..1500).step_by(50) {
        let mut mesh = two_gateways(Setup::default());
        stream_out(&mut mesh, SERVER, 20);
        mesh.cut(A, B);
        stream_out(&mut mesh, SERVER, outage / 50);
        let before = mesh.delivered(B).len();
        mesh.connect(A, B, Path::default());
        stream_out(&mut mesh, SERVER, 40);
        let is_back = mesh.delivered(B).len() > before;
        assert_eq!(is_back, mesh.delivered(D).is_empty(), "after {outage} ms");
    }
}

#[test]
fn a_prefix_on_a_later_page_is_not_lost_while_the_offer_changes() {
    let others = Vec::from_iter((0..30).map(|n| format!("172.16.{n}.0/24")));
    let mut prefixes = Vec::from_iter(others.iter().map(String::as_str).chain([LAN]));
    let mut mesh = Setup { bits_per_second: 2_000_000, ..Setup::default() }.mesh(&[(A, B), (A, C)]);
    announce(&mut mesh, B, &[DEFAULT]);
    announce(&mut mesh, C, &prefixes);
    stream_out(&mut mesh, PRINTER, 60);

    (0..100).for_each(|_| mesh.send_to(A, PRINTER.parse().unwrap(), 1000));
    prefixes.remove(0);
    announce(&mut mesh, C, &prefixes);
    mesh.run_until_idle();
    assert_eq!(mesh.delivered(C), mesh.sent(A));
    assert_eq!(exit_for(&mut mesh, "172.16.0.1"), Some(B));
}

#[test]
fn the_only_gateway_is_kept_across_a_lossy_path() {
    for setup in default_setups() {
        let mut mesh = setup.line(4);
        announce(&mut mesh, D, &[DEFAULT]);
        stream_out(&mut mesh, SERVER, 20);
        for (a, b) in [(A, B), (B, C), (C, D)] {
            mesh.connect(a, b, Path::lossy(0.2));
        }
        // Each packet finds its route expired.
        for _ in 0..200 {
            mesh.run_for(seconds(15));
            stream_out(&mut mesh, SERVER, 1);
        }
        mesh.run_until_idle();
        let lost = mesh.sent(A).len() - mesh.delivered(D).len();
        assert!(lost <= 2, "{lost} were lost");
    }
}
