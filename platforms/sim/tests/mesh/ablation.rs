use hopwise_stack::{Config, ConfigError, DropReason, NeighbourState, Node};

use super::*;

fn dos(switches: &[Switch]) -> Setup {
    with(switches, on_radio(paper()))
}

#[test]
fn packets_bound_at_enqueue_are_lost_with_their_hop() {
    let burst_into_a_cut = |switches| {
        let mut mesh = dos(switches).diamond();
        mesh.stream(A, D, 10);
        mesh.cut(A, B);
        mesh.send(A, D, 40);
        mesh.run_until_idle();
        (mesh.delivered(D).len() as u64, mesh.dropped(A, DropReason::LinkBroken))
    };
    assert_eq!(burst_into_a_cut(&[]), (50, 0));
    let (delivered, lost) = burst_into_a_cut(&[Switch::BindAtEnqueue]);
    assert!((10..30).contains(&lost), "{lost}");
    assert_eq!(delivered + lost, 50);
}

#[test]
fn without_link_quality_the_first_failure_breaks_a_link() {
    let mut mesh = dos(&[Switch::NoLinkQuality]).line(2);
    mesh.stream(A, B, 100);
    mesh.cut(A, B);
    mesh.stream(A, B, 2);
    let link = mesh.neighbour(A, B).unwrap();
    assert_eq!((link.state, link.failed), (NeighbourState::Dead, 1));
}

#[test]
fn without_multipath_there_is_one_successor() {
    let mut mesh = dos(&[Switch::NoMultipath]).diamond();
    mesh.stream(A, D, 20);
    assert_eq!(mesh.successors(A, D).len(), 1);
}

#[test]
fn without_overhearing_a_bystander_learns_nothing() {
    let mut mesh = dos(&[Switch::NoOverhearing]).mesh(&[(A, B), (B, C), (D, B)]);
    mesh.stream(A, C, 20);
    assert_eq!(mesh.successors(D, C), []);
}

#[test]
fn a_switch_that_makes_no_sense_is_refused() {
    let build = |protocol, switch| {
        let mut config = Config::new(A.addresses());
        (config.protocol, config.switches) = (protocol, vec![switch]);
        Node::new(config, hopwise_stack::BootId::new(1), 1).err()
    };
    assert_eq!(
        build(Protocol::Dos, Switch::Hellos),
        Some(ConfigError::ForeignSwitch(Switch::Hellos, Protocol::Dos))
    );
    assert!(matches!(build(Protocol::Aodv, Switch::PlainIp), Some(ConfigError::PlainIpv6(_))));
}

#[test]
fn with_fresh_answers_an_idle_route_is_not_offered() {
    for (switches, answers) in [(&[][..], 1), (&[Switch::FreshAnswers], 2)] {
        let mut mesh = with(switches, paper()).mesh(&[(A, B), (B, C), (D, B)]);
        mesh.stream(A, C, 5);
        mesh.run_for(seconds(2));
        mesh.stream(D, C, 5);
        assert_eq!(messages(&mesh, C, MessageKind::Reply), answers);
    }
}
