//! The node as it was when a capture began.

use std::collections::BTreeMap;
use std::io;

use hopwise_stack::tape::Origin;
use hopwise_stack::{Instant, LinkId, Node};
use serde::{Deserialize, Serialize};

use super::LinkNamer;

/// A node at one moment, from which a replay can go on.
pub struct Start {
    pub(super) now: Instant,
    pub(super) origin: Origin,
    state: Option<Box<Node>>,
}

/// What a start record holds, as JSON.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    /// The version of hopwise that wrote it.
    pub(crate) hopwise: String,
    pub(crate) time_us: Instant,
    #[serde(flatten)]
    pub(crate) history: History,
    pub(crate) link_names: BTreeMap<LinkId, String>,
    pub(crate) node: Origin,
    /// Absent if nothing has happened to the node yet.
    pub(crate) state: Option<StateHeader>,
}

/// What a recorder had done before a start.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct History {
    pub(crate) starts: u64,
    pub(crate) frames_lost: u64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct StateHeader {
    pub(crate) bytes: usize,
    pub(crate) crc32: u32,
}

impl Start {
    /// Starts the tape of a node that has had no call yet. Every later version can build it again.
    pub fn of_new(node: &mut Node, now: Instant) -> Self {
        node.record(now);
        Self { now, origin: node.origin(), state: None }
    }

    /// The same for a node that has been running, whose tape must be empty. It is copied.
    pub fn of_running(node: &mut Node, now: Instant) -> Self {
        Self { state: Some(node.clone().into()), ..Self::of_new(node, now) }
    }

    /// The start record's JSON, and the state as CBOR, which names its fields and has no keys.
    pub(super) fn encode(&self, names: &LinkNamer, history: History) -> io::Result<[Vec<u8>; 2]> {
        let mut state = Vec::new();
        if let Some(node) = &self.state {
            ciborium::into_writer(node, &mut state).map_err(io::Error::other)?;
        }
        let header = Header {
            hopwise: env!("CARGO_PKG_VERSION").to_owned(),
            time_us: self.now,
            history,
            link_names: self.origin.links.iter().map(|&(link, _)| (link, names(link))).collect(),
            node: self.origin.clone(),
            state: (self.state.is_some())
                .then(|| StateHeader { bytes: state.len(), crc32: crc32fast::hash(&state) }),
        };
        Ok([serde_json::to_vec(&header)?, state])
    }
}
