//! The mesh that a trace starts from.

use std::fmt;
use std::ops::RangeInclusive;

use hopwise_sim::NodeId;
use hopwise_stack::{BootId, Limits, LinkConfig, Medium, Node};

use crate::Subject;
use crate::fix::RANGE_M;
use crate::subject::parse;

const NODES: RangeInclusive<u16> = 2..=8;

/// Some nodes that have just started, with none in range of another.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub subject: Subject,
    pub nodes: u16,
    pub medium: Medium,
    /// Feeds the nodes' jitter.
    pub seed: u64,
    pub limits: Limits,
}

impl Setup {
    pub fn new(subject: Subject) -> Self {
        Self { subject, nodes: 3, medium: Medium::Wire, seed: 0, limits: Limits::default() }
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes).map(NodeId)
    }

    /// A node as it starts, after so many `restarts`.
    pub(crate) fn boot(&self, id: NodeId, restarts: u32) -> Node {
        let mut config = self.subject.config(id);
        config.limits = self.limits.clone();
        let run = if self.subject.reuses_boot_id { 0 } else { restarts };
        let boot = BootId::new(run << 8 | u32::from(id.0 + 1));
        let seed = self.seed.wrapping_add(restarts.into());
        Node::new(config, boot, seed).expect("the subject has been validated")
    }

    pub(crate) fn link(&self, id: NodeId) -> LinkConfig {
        let kind =
            if self.medium == Medium::Radio { LinkConfig::radio } else { LinkConfig::ethernet };
        let mut link = kind(id.link_address(), 1500);
        link.feedback = self.subject.feedback;
        link.range_m = Some(RANGE_M.into());
        link
    }

    /// Takes one setting, as [`fmt::Display`] writes it.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let size = || parse(value).map(std::num::NonZeroUsize::get);
        match name {
            "nodes" => {
                let nodes = value.parse().ok().filter(|nodes| NODES.contains(nodes));
                self.nodes = nodes.ok_or(format!(
                    "a mesh has {} to {} nodes",
                    NODES.start(),
                    NODES.end()
                ))?;
            }
            "medium" => self.medium = parse(value)?,
            "seed" => self.seed = parse(value)?,
            "destinations" => self.limits.destinations = size()?,
            "neighbours" => self.limits.neighbours = size()?,
            "requests" => self.limits.requests = size()?,
            _ => self.subject.set(name, value)?,
        }
        Ok(())
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject, nodes, medium, seed, limits } = self;
        write!(f, "{subject}\nnodes={nodes} medium={medium} seed={seed}")?;
        let usual = Limits::default();
        for (name, size, usual) in [
            ("destinations", limits.destinations, usual.destinations),
            ("neighbours", limits.neighbours, usual.neighbours),
            ("requests", limits.requests, usual.requests),
        ] {
            if size != usual {
                write!(f, " {name}={size}")?;
            }
        }
        Ok(())
    }
}
