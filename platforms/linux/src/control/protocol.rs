//! What passes over the control socket: one request, then its replies, each a line of JSON.

use std::net::IpAddr;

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
    Prefixes,
    /// Gets a ticket at once.
    StartTrace(IpAddr),
    /// Gets the trace with that ticket, if it has come back.
    Trace(u64),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reply {
    Status(Box<report::Status>),
    Neighbours(Vec<report::Neighbour>),
    Routes(Vec<report::Route>),
    Prefixes(Vec<report::Prefix>),
    TraceStarted(u64),
    Trace(Option<report::Trace>),
    Event(report::Event),
    End,
    Refused(String),
}

pub(super) fn append_line(bytes: &mut Vec<u8>, message: &impl Serialize) {
    serde_json::to_writer(&mut *bytes, message).expect("every key in our messages is a string");
    bytes.push(b'\n');
}
