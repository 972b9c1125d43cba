//! How things stand when a replay ends. Serialised, this is JSON that users' scripts read.

use std::net::IpAddr;

use serde::Serialize;

use super::ReplayError;

/// The end of a replay.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ending {
    /// The time of the last call, from the first frame.
    pub time_s: f64,
    /// The node's routes then.
    pub routes: Vec<Route>,
    /// Only a node's own capture has one.
    pub verdict: Option<Verdict>,
    /// Why the replay ended before the file did.
    pub trouble: Option<ReplayError>,
}

/// How the replayed node's frames compare with the recorded ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Recorded frames that it sent again, byte for byte.
    pub frames_matched: u64,
    /// Frames, and packets for the host, that were changed, missing or extra.
    pub differences: u64,
    /// The number of the first such frame, or of the one before an extra one.
    pub first_difference: Option<u64>,
}

/// The ways to one destination.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of `hopwise routes`")]
pub struct Route {
    pub destination: IpAddr,
    pub label: Option<String>,
    pub successors: Vec<Successor>,
}

/// One possible next hop.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of `hopwise routes`")]
pub struct Successor {
    pub address: Option<IpAddr>,
    pub link: String,
    pub link_address: String,
    pub label: Option<String>,
    pub hops: u8,
    pub cost: f32,
    pub in_use: bool,
    pub expires_in_s: f64,
}
