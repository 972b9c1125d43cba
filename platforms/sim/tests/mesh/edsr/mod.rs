//! EDSR's examples, and the traps in its rules.

mod caches;
mod discovery;

use super::dsr::{deliver, nodes};
use super::*;

fn edsr(setup: Setup) -> Setup {
    running(Protocol::Edsr, setup)
}

/// Each route that a node holds, with its colour and dirty bit. Black comes first.
fn routes(mesh: &Mesh, from: NodeId, to: NodeId) -> Vec<(String, Vec<NodeId>)> {
    let report = mesh.node(from).route(mesh.now(), to.ipv4());
    let successors = report.into_iter().flat_map(|it| it.successors);
    let mut routes = Vec::from_iter(successors.map(|it| (it.label.unwrap(), nodes(&it.path))));
    routes.sort();
    routes
}

fn route(label: &str, path: &[NodeId]) -> (String, Vec<NodeId>) {
    (label.into(), path.into())
}
