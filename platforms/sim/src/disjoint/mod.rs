//! One trial of the experiment in section 5 of EDSR's paper: does one discovery, in a random
//! graph, find two routes that share no relay?

mod discovery;
mod graph;

use fastrand::Rng;
use hopwise_stack::{BootId, Config, ConfigError, Node, Protocol};

pub use self::discovery::Found;
use self::graph::Graph;
use crate::NodeId;

/// How many graphs a trial draws in search of a connected one.
pub const MAX_DRAWS: usize = 1000;

/// Nodes are placed independently, so any two are a random pair.
const SOURCE: NodeId = NodeId(0);
const DESTINATION: NodeId = NodeId(1);

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub is_biconnected: bool,
    pub are_neighbours: bool,
    /// `None` if the pair has no two paths to find.
    pub found: Option<Found>,
}

impl Trial {
    /// Fails if this build of the stack has no EDSR.
    pub fn check_build() -> Result<(), ConfigError> {
        let mut config = Config::new(SOURCE.addresses());
        config.protocol = Protocol::Edsr;
        Node::new(config, BootId::new(1), 1).map(drop)
    }

    /// `None` if none of its graphs was connected.
    ///
    /// # Panics
    ///
    /// If EDSR is not built in, or there are fewer than two nodes.
    pub fn run(nodes: u16, radius: u16, seed: u32) -> Option<Self> {
        let setting = u64::from(nodes) << 48 | u64::from(radius) << 32;
        let mut random = Rng::with_seed(setting | u64::from(seed));
        let mut graphs =
            (0..MAX_DRAWS).map(|_| Graph::random(nodes.into(), radius.into(), &mut random));
        let graph = graphs.find(Graph::is_connected)?;
        let links =
            Vec::from_iter(graph.links().map(|(a, b)| (NodeId(a as u16), NodeId(b as u16))));
        let (source, destination) = (SOURCE.index(), DESTINATION.index());
        Some(Self {
            is_biconnected: graph.is_biconnected(),
            are_neighbours: graph.are_neighbours(source, destination),
            found: (graph.has_two_paths(source, destination))
                .then(|| discovery::run(&links, random.u64(..))),
        })
    }
}
