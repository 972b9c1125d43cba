//! What passes over the control socket: one request, then its replies, each a line of JSON.

use serde::{Deserialize, Serialize};

use crate::report;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Request {
    /// Gets one reply.
    Ask(Question),
    /// Gets a reply for each recent event, then `End`.
    RecentEvents,
    /// Gets a reply for each recent event, and for each to come.
    FollowEvents,
}

/// What only the loop can answer.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Question {
    Status,
    Neighbours,
    Routes,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reply {
    Status(Box<report::Status>),
    Neighbours(Vec<report::Neighbour>),
    Routes(Vec<report::Route>),
    Event(report::Event),
    End,
    Refused(String),
}

impl Reply {
    /// Each stage on an event's way can lose it, and adds its own count as a status passes through.
    pub(super) fn with_events_lost(mut self, count: u64) -> Self {
        if let Self::Status(status) = &mut self {
            status.counters.events_lost += count;
        }
        self
    }
}

pub(super) fn append_line(bytes: &mut Vec<u8>, message: &impl Serialize) {
    serde_json::to_writer(&mut *bytes, message).expect("every key in our messages is a string");
    bytes.push(b'\n');
}
