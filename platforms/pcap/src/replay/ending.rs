//! How things stand when a replay ends. Serialised, this is JSON that users' scripts read.

use serde::Serialize;

use super::ReplayError;
use crate::routes::Route;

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
