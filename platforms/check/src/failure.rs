//! What the checker looks for.

use std::fmt;
use std::net::IpAddr;

use hopwise_sim::NodeId;

use crate::Trace;
use crate::narrate::{name, narrate};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Each node of `cycle` has the next as a successor, and the last has the first.
    Loop { destination: IpAddr, cycle: Vec<NodeId> },
    /// Two of EDSR's routes from `node` to `destination` pass through `relay`.
    Overlap { node: NodeId, destination: IpAddr, relay: IpAddr },
    /// No packet got through a connected mesh that had no more faults.
    Stall { from: NodeId, to: NodeId },
    /// A node would keep its platform busy for ever, with no time passing.
    Spin(NodeId),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loop { destination, cycle } => {
                let round: Vec<_> =
                    cycle.iter().chain(cycle.first()).map(NodeId::to_string).collect();
                write!(f, "the routes to {} loop: {}", name(*destination), round.join(" -> "))
            }
            &Self::Overlap { node, destination, relay } => {
                write!(f, "{node}'s routes to {} share {}", name(destination), name(relay))
            }
            Self::Stall { from, to } => write!(f, "no packet from {from} reaches {to}"),
            Self::Spin(id) => write!(f, "{id} never finishes its turn"),
        }
    }
}

/// A failure, and a short way to it.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub trace: Trace,
    pub failure: Failure,
    /// The random runs, or the states, that it took to find.
    pub found_after: u64,
}

impl fmt::Display for Counterexample {
    /// Text that parses as the trace.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&narrate(&self.trace))
    }
}
