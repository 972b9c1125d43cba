//! A node's routes, as a replay and a running node both report them.
//!
//! Serialised, these types are JSON that users' scripts read: add fields, but never rename or
//! remove one.

use std::net::IpAddr;

use hopwise_stack::{Instant, LinkId, NeighbourId, RouteReport, SuccessorReport};
use serde::{Deserialize, Serialize};

use crate::time::seconds;

/// What a node knows about reaching one destination.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// The destination's address.
    pub destination: IpAddr,
    /// This node's place in the order that keeps routes free of loops.
    pub label: Option<String>,
    /// The neighbours that packets may go to next.
    pub successors: Vec<Successor>,
}

/// A possible next hop.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Successor {
    /// The neighbour's mesh address, once it is known.
    pub address: Option<IpAddr>,
    /// The link that reaches the neighbour.
    pub link: String,
    /// The neighbour's address on that link.
    pub link_address: String,
    /// The label that the neighbour advertised.
    pub label: Option<String>,
    /// The source route, from the neighbour to the destination, if packets carry one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<IpAddr>,
    /// The length of the path.
    pub hops: u8,
    /// The cost of the path.
    pub cost: f32,
    /// Whether the latest packet went this way.
    pub in_use: bool,
    /// Seconds until it is forgotten, if it is not used.
    pub expires_in_s: f64,
    /// Seconds until positions say that the path will break.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predicted_life_s: Option<f64>,
}

impl Route {
    /// The stack's report at `now`, with the caller's names for neighbours and links.
    pub fn new(
        report: RouteReport,
        now: Instant,
        address_of: impl Fn(NeighbourId) -> Option<IpAddr>,
        name_of: impl Fn(LinkId) -> String,
    ) -> Self {
        let describe = |successor: SuccessorReport| Successor {
            address: address_of(successor.neighbour),
            link: name_of(successor.neighbour.link),
            link_address: successor.neighbour.address.to_string(),
            label: successor.label,
            path: successor.path,
            hops: successor.hops,
            cost: successor.cost,
            in_use: successor.in_use,
            expires_in_s: seconds(successor.expires.since(now)),
            predicted_life_s: successor.ends.map(|ends| seconds(ends.since(now))),
        };
        let successors = report.successors.into_iter().map(describe).collect();
        Self { destination: report.destination, label: report.label, successors }
    }
}
