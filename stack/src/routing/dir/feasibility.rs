//! A destination's feasible distance: which replies it admits, and when it may rise.

use alloc::string::{String, ToString};
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::cost::Cost;
use crate::routing::single_path::{Memory, ROUTE_TIMEOUT};
use crate::{BootId, Instant};

/// Allows for clocks that drift apart, and for a packet that is acknowledged before it is read.
const MARGIN: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Feasibility {
    /// The paper's fd.
    pub(super) distance: Cost,
    /// When the predecessor set is empty again: by then, every route through this node has expired.
    held_until: Instant,
    /// When a reply was last accepted.
    accepted: Instant,
    /// The run of the destination that the last route led to.
    pub(super) holder: Option<BootId>,
}

impl Default for Feasibility {
    fn default() -> Self {
        let never = Instant::default();
        Self { distance: Cost::MAX, held_until: never, accepted: never, holder: None }
    }
}

impl Feasibility {
    /// Whether no reply has been accepted since a request was `sent`.
    pub(super) fn is_fresh(&self, sent: Instant) -> bool {
        self.accepted < sent
    }

    /// ADC, as far as loops go. The paper's `<` stalls, and `≤` loops.
    pub(super) fn admits(&self, offered: Cost, is_fresh: bool) -> bool {
        offered < self.distance || (offered == self.distance && is_fresh)
    }

    pub(super) fn accept(&mut self, at: Instant, at_most: Cost, holder: BootId) {
        (self.distance, self.accepted, self.holder) =
            (self.distance.min(at_most), at, Some(holder));
    }

    /// Notes that a neighbour's route through this node may begin, or be renewed, now.
    pub(super) fn hold(&mut self, now: Instant) {
        self.held_until = now + ROUTE_TIMEOUT + MARGIN;
    }

    /// RDC, for a node that has no route.
    pub(super) fn reset_if_free(&mut self, now: Instant) {
        if self.held_until <= now {
            self.distance = Cost::MAX;
        }
    }
}

impl Memory for Feasibility {
    fn absorb(&mut self, evicted: Self) {
        self.distance = self.distance.min(evicted.distance);
        self.held_until = self.held_until.max(evicted.held_until);
        self.accepted = self.accepted.max(evicted.accepted);
    }

    fn label(&self) -> Option<String> {
        Some(self.distance.in_hops().to_string())
    }
}
