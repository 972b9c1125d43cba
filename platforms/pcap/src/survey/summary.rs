//! What a survey finds. Serialised, each part is a line of JSON that users' scripts read.

use std::net::IpAddr;

use serde::Serialize;

use crate::replay::Address;

/// A mesh, as one capture shows it. Times are in seconds from the capture's first frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Counts of the whole.
    pub tally: Tally,
    /// By address.
    pub nodes: Vec<Node>,
    /// By sender.
    pub links: Vec<Link>,
    /// By time.
    pub discoveries: Vec<Discovery>,
    /// By the time of the first.
    pub route_errors: Vec<RouteErrors>,
}

/// Counts of a capture's frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(tag = "kind", rename = "summary")]
#[non_exhaustive]
pub struct Tally {
    /// The time of the last.
    pub duration_s: f64,
    /// All that were read.
    pub frames: u64,
    /// Those of a mesh.
    pub mesh_frames: u64,
    /// Those that show one transmission again, on another interface or as a radio's report.
    pub copies: u64,
    /// Those that are sealed.
    pub sealed: u64,
    /// Sealed ones whose key was not given.
    pub unopened: u64,
    /// Sealed ones that name a given key's id, and do not open with it.
    pub forged: u64,
    /// Those that 802.11 has encrypted.
    pub encrypted: u64,
    /// Those that a snap length has cut.
    pub cut: u64,
    /// Those that have a mesh's type, and not its form.
    pub malformed: u64,
    /// Those with no time.
    pub untimed: u64,
    /// Those with a time before an earlier frame's.
    pub backwards: u64,
    /// Those whose sender or link found no room in the survey.
    pub unlisted_frames: u64,
    /// Discoveries beyond the limit.
    pub unlisted_discoveries: u64,
    /// Route errors beyond the limit.
    pub unlisted_route_errors: u64,
}

/// A node that sent frames.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename = "node")]
#[non_exhaustive]
pub struct Node {
    /// Its addresses in the mesh, as far as they show.
    pub addresses: Vec<IpAddr>,
    /// Where it sent from.
    pub link_addresses: Vec<String>,
    /// One for each run, in order. RFC 3561 has none.
    pub boot_ids: Vec<String>,
    /// When each run but the first shows.
    pub restarts_s: Vec<f64>,
    /// Its protocol's name, `rfc3561` or `unknown`; `None` if none of its frames could be read.
    pub protocol: Option<&'static str>,
    /// How many it sent, without copies and a radio's retries.
    pub frames: u64,
    /// The time of the first.
    pub first_s: f64,
    /// The time of the last.
    pub last_s: f64,
}

/// The unicast frames from one station to another.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename = "link")]
#[non_exhaustive]
pub struct Link {
    /// The sender's mesh address.
    pub from: Option<IpAddr>,
    /// The receiver's.
    pub to: Option<IpAddr>,
    /// The sender's station.
    pub from_link_address: String,
    /// The receiver's.
    pub to_link_address: String,
    /// Each counts once, however often it was tried.
    pub frames: u64,
    /// Attempts beyond the first.
    pub retries: u64,
    /// Frames that were given up.
    pub failed: u64,
    /// The share of attempts that went unacknowledged. `None` where retries cannot be seen.
    pub loss: Option<f64>,
}

/// One search for a route.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename = "discovery")]
#[non_exhaustive]
pub struct Discovery {
    /// The time of its first request.
    pub time_s: f64,
    /// That request's frame.
    pub frame: u64,
    /// Who asked.
    pub origin: IpAddr,
    /// For whom.
    pub destination: IpAddr,
    /// Whether the origin had a route, and wanted a cheaper one.
    pub for_cheaper: bool,
    /// How many it sent. Relays' copies do not count.
    pub requests: u64,
    /// Their hop limits, each once.
    pub rings: Vec<u8>,
    /// How it ended.
    pub outcome: Outcome,
    /// Who was first seen to reply.
    pub answered_by: Option<IpAddr>,
    /// Who handed the reply to the origin, or to the nearest node to it that the capture shows.
    pub through: Option<IpAddr>,
    /// The length of the route that the origin was offered.
    pub hops: Option<u8>,
    /// From the first request to that reply.
    pub after_s: Option<f64>,
}

/// How a discovery ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// A reply came back.
    Answered,
    /// The capture shows none.
    Unanswered,
    /// The capture ends too soon to tell.
    Unfinished,
}

/// The times that one node said that it cannot reach one destination.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename = "route_error")]
#[non_exhaustive]
pub struct RouteErrors {
    /// The time of the first.
    pub time_s: f64,
    /// Its frame.
    pub frame: u64,
    /// Who said so.
    pub sender: IpAddr,
    /// Of whom.
    pub destination: IpAddr,
    /// How often.
    pub count: u64,
    /// The time of the last.
    pub last_s: f64,
}

impl Summary {
    /// Keeps only what concerns one of `addresses`, if there are any. A node's stand for each other.
    pub(crate) fn narrow(&mut self, addresses: &[Address]) {
        if addresses.is_empty() {
            return;
        }
        let mut wanted = Vec::from_iter(addresses.iter().map(Address::to_string));
        let names = |node: &Node| {
            let addresses = node.addresses.iter().map(IpAddr::to_string);
            Vec::from_iter(addresses.chain(node.link_addresses.iter().cloned()))
        };
        self.nodes.retain(|node| names(node).iter().any(|name| wanted.contains(name)));
        wanted.extend(self.nodes.iter().flat_map(names));
        let has = |pair: [IpAddr; 2]| pair.iter().any(|ip| wanted.contains(&ip.to_string()));
        self.links.retain(|link| {
            wanted.contains(&link.from_link_address) || wanted.contains(&link.to_link_address)
        });
        self.discoveries.retain(|it| has([it.origin, it.destination]));
        self.route_errors.retain(|it| has([it.sender, it.destination]));
    }
}
