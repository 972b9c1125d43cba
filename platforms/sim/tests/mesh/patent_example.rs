//! The patent's Figure 1. Its 8-bit labels are the top 256 of ours.

use hopwise_sim::Path;
use hopwise_stack::wire::dos::{Label, Reply, Request};

use super::frames::sent;
use super::*;

const S: NodeId = NodeId(5);
const T: NodeId = NodeId(6);
const NODES: [NodeId; 6] = [S, A, B, C, D, E];

fn eight_bits(label: Label) -> u8 {
    u8::try_from(label.0 - (u128::MAX - 255)).unwrap()
}

fn requested(mesh: &Mesh, since: usize) -> [Option<u8>; 6] {
    NODES.map(|id| {
        let (_, last) = *sent(mesh, since, id, MessageKind::Request).last()?;
        Some(eight_bits(Request::parse(last.value).unwrap().label))
    })
}

fn labels(mesh: &Mesh) -> [u8; 6] {
    NODES.map(|id| {
        let label = mesh.node(id).route(mesh.now(), T.ipv4()).unwrap().label.unwrap();
        255 - label.strip_prefix("max-").map_or(0, |below| below.parse().unwrap())
    })
}

#[test]
fn discovery_and_repair_give_the_patents_labels() {
    let mut mesh = paper().mesh(&[(S, A), (S, C), (A, B), (C, B), (C, D), (D, E), (B, T), (E, T)]);
    // As in the patent, B hears A before C.
    mesh.connect(S, C, Path { delay: Duration::from_micros(250), ..Path::default() });
    mesh.send(S, T, 1);
    mesh.run_for(ms(500));
    assert_eq!(requested(&mesh, 0), [255, 245, 235, 245, 235, 225].map(Some));
    assert_eq!(labels(&mesh), [255, 245, 235, 245, 235, 225]);

    // In the patent, E asks before anyone has heard its route error.
    mesh.cut(E, T);
    mesh.deafen(D, E);
    mesh.send(E, T, 1);
    while requests(&mesh, E).is_empty() {
        mesh.run_for(ms(10));
    }
    mesh.run_for(ms(10));
    mesh.connect(D, E, Path::default());
    let repair = mesh.frames().len();
    mesh.run_until_idle();

    let expected = [Some(195), Some(185), None, Some(205), Some(215), Some(225)];
    assert_eq!(requested(&mesh, repair), expected);
    assert_eq!(labels(&mesh), [255, 245, 195, 205, 215, 225]);
    let [(to, reply)] = sent(&mesh, repair, B, MessageKind::Reply)[..] else {
        panic!("B answers only one copy");
    };
    assert_eq!((to, eight_bits(Reply::parse(reply.value).unwrap().label)), (Some(C), 195));
    assert_eq!([E, D, C, B].map(|id| mesh.successors(id, T)), [[D], [C], [B], [T]]);
    assert_eq!(mesh.delivered(T), [1, 2]);
}
