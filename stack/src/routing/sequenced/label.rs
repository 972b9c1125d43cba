//! Labels, and which of two is fresher.

use core::fmt;

use serde::{Deserialize, Serialize};

use crate::BootId;
use crate::cost::Cost;

/// An SSL or an RSL. It names its node by boot id, so that it compares with none from another run,
/// and ids may start again at each start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Label {
    /// The run that made it.
    pub node: BootId,
    /// Its 48 bits last for centuries at 10,000 requests a second.
    pub id: u64,
}

impl Label {
    /// The paper's ⪰.
    pub(super) fn is_as_fresh_as(self, other: Self) -> bool {
        self.node == other.node && self.id >= other.id
    }
}

/// An SSDL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DistanceLabel {
    /// The destination's label for one of its replies.
    pub stamp: Label,
    /// The cost of the way that this reply came. At its source, the maximum.
    pub distance: Cost,
}

impl DistanceLabel {
    /// The paper's ≻.
    pub(super) fn is_fresher_than(self, other: Self) -> bool {
        self.stamp.is_as_fresh_as(other.stamp)
            && (self.stamp != other.stamp || self.distance < other.distance)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.node, self.id)
    }
}

impl fmt::Display for DistanceLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.distance {
            Cost::MAX => write!(f, "{}/max", self.stamp),
            distance => write!(f, "{}/{}", self.stamp, distance.in_hops()),
        }
    }
}
