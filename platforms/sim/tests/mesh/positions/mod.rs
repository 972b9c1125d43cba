//! Routing by predicted lifetimes. The mesh's links are cut by hand, so predictions can be wrong.

mod choice;
mod dos;
mod fallback;
mod upkeep;

use hopwise_sim::Path;
use hopwise_stack::{Course, Point};

use super::*;

const AIDED: [Protocol; 3] = [Protocol::Uiop, Protocol::Path, Protocol::Pre];

fn point(x: f64, y: f64) -> Point {
    Point::from_metres([x, y, 0.0])
}

fn steer(mesh: &mut Mesh, id: NodeId, course: Course) {
    mesh.set_link(id, |link| link.range_m = Some(250));
    mesh.with_node(id, |node, now| node.handle_position(now, course, seconds(1000)));
}

/// For a relay 150 m along from both ends of a diamond: out of their range after so many seconds.
fn leaving_in(seconds: f64) -> Course {
    Course::steady(point(150.0, 100.0), [0.0, 100.0 / seconds, 0.0])
}

/// A–B–D and A–C–D, where all but B stand still. C's links are slow, so AODV would go by B.
fn diamond(setup: Setup, b: Course) -> Mesh {
    let mut mesh = on_radio(setup).diamond();
    mesh.connect(A, C, Path { delay: ms(12), ..Path::default() });
    for (id, x, y) in [(A, 0.0, 0.0), (C, 150.0, -100.0), (D, 300.0, 0.0)] {
        steer(&mut mesh, id, Course::fixed(point(x, y)));
    }
    steer(&mut mesh, B, b);
    mesh
}

/// The same, with a flow under way through B, which was the only relay when it began.
fn diamond_using_b(setup: Setup, b: Course) -> Mesh {
    let mut mesh = diamond(setup, b);
    mesh.cut(A, C);
    flow(&mut mesh, 1);
    assert_eq!(mesh.next_hop(A, D), B);
    mesh.connect(A, C, Path::default());
    mesh
}

/// Ten packets a second from A to D.
fn flow(mesh: &mut Mesh, seconds: usize) {
    for _ in 0..10 * seconds {
        mesh.send(A, D, 1);
        mesh.run_for(ms(100));
    }
}

/// When `from`'s route to `to` is predicted to break, in whole seconds since the start.
fn predicted_end(mesh: &Mesh, from: NodeId, to: NodeId) -> Option<u64> {
    let ends = mesh.node(from).route(mesh.now(), to.ipv4()).unwrap().successors[0].ends?;
    Some((ends.as_micros() + 500_000) / 1_000_000)
}

fn aided_setups() -> impl Iterator<Item = Setup> {
    let both = |protocol| [running(protocol, paper()), running(protocol, Setup::default())];
    AIDED.into_iter().flat_map(both).inspect(|it| println!("{}, {}", it.protocol, it.profile))
}
