//! Counts what nodes did with their predictions, to show that runs get that far.

use std::fmt;

use hopwise_stack::{Counters, EventKind, RemovalCause, RouteReport};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Foresight {
    /// Next hops taken from a frame for another node.
    pub overheard: u64,
    /// Routes replaced by a longer one under the same sequence number.
    pub tolerated: u64,
    /// Routes that a source left at their predicted end.
    pub ended: u64,
    pub preemptions: u64,
    pub probes: u64,
    /// Searches that found no lasting route, and asked for any.
    pub fallbacks: u64,
}

impl Foresight {
    /// Compares a node's routes from either side of a frame.
    pub(super) fn note_frame(
        &mut self,
        before: &[RouteReport],
        after: &[RouteReport],
        is_overheard: bool,
    ) {
        for route in after {
            let old = before.iter().find(|old| old.destination == route.destination);
            let way = &route.successors[0];
            if old.is_none_or(|old| old.successors[0].neighbour != way.neighbour) {
                let is_shorter = |old: &RouteReport| {
                    old.label == route.label && old.successors[0].hops < way.hops
                };
                self.overheard += u64::from(is_overheard);
                self.tolerated += u64::from(old.is_some_and(is_shorter));
            }
        }
    }

    pub(super) fn note_event(&mut self, kind: EventKind) {
        let has_ended =
            matches!(kind, EventKind::SuccessorRemoved { cause: RemovalCause::Ended, .. });
        self.ended += u64::from(has_ended);
    }

    pub(super) fn note_turn(&mut self, before: &Counters, after: &Counters) {
        self.preemptions += after.preemptions - before.preemptions;
        self.probes += after.lifetime_probes - before.lifetime_probes;
        self.fallbacks += after.min_life_fallbacks - before.min_life_fallbacks;
    }
}

impl fmt::Display for Foresight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { overheard, tolerated, ended, preemptions, probes, fallbacks } = self;
        write!(f, "{preemptions} preemptions, {fallbacks} fallbacks")?;
        // Only AODV's variants have the rest.
        if overheard + tolerated + ended + probes > 0 {
            write!(
                f,
                ", {overheard} overheard, {tolerated} tolerated, {ended} ended, {probes} probes"
            )?;
        }
        Ok(())
    }
}
