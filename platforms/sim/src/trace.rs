//! What an animated map of a run needs, apart from the scenario's tracks.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::NodeId;
use crate::agenda::Micros;

const MAX_STEPS: u64 = 450;
const MIN_STEP: Micros = 100_000;
/// The most that each list of a step holds. What comes later in the step is left out.
const MAX_MARKS: usize = 1000;

/// A run in at most 450 steps of equal length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    pub step_s: f64,
    pub steps: Vec<TraceStep>,
}

/// What happened during one step. The lists are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TraceStep {
    /// The links that carried data, as sender and receiver.
    pub hops: Vec<(u16, u16)>,
    pub broadcasters: Vec<u16>,
    pub droppers: Vec<u16>,
    /// The nodes that were not running at its end.
    pub stopped: Vec<u16>,
    /// Packets since the start of the run.
    pub sent: u64,
    pub delivered: u64,
}

/// Collects a [`Trace`].
#[derive(Default)]
pub(crate) struct Recorder {
    hops: BTreeSet<(u16, u16)>,
    broadcasters: BTreeSet<u16>,
    droppers: BTreeSet<u16>,
    steps: Vec<TraceStep>,
}

/// How long the steps of a run of this length are.
pub(crate) fn step_length(duration: Micros) -> Micros {
    duration.div_ceil(MAX_STEPS).next_multiple_of(MIN_STEP).max(MIN_STEP)
}

impl Recorder {
    pub(crate) fn note_hop(&mut self, from: NodeId, to: NodeId) {
        mark(&mut self.hops, (from.0, to.0));
    }

    pub(crate) fn note_broadcast(&mut self, node: NodeId) {
        mark(&mut self.broadcasters, node.0);
    }

    pub(crate) fn note_drop(&mut self, node: NodeId) {
        mark(&mut self.droppers, node.0);
    }

    pub(crate) fn end_step(
        &mut self,
        stopped: impl Iterator<Item = NodeId>,
        sent: u64,
        delivered: u64,
    ) {
        self.steps.push(TraceStep {
            hops: drain(&mut self.hops),
            broadcasters: drain(&mut self.broadcasters),
            droppers: drain(&mut self.droppers),
            stopped: stopped.map(|node| node.0).take(MAX_MARKS).collect(),
            sent,
            delivered,
        });
    }

    pub(crate) fn finish(self, step: Micros) -> Trace {
        Trace { step_s: step as f64 / 1e6, steps: self.steps }
    }
}

fn mark<T: Ord>(marks: &mut BTreeSet<T>, new: T) {
    if marks.len() < MAX_MARKS {
        marks.insert(new);
    }
}

fn drain<T>(marks: &mut BTreeSet<T>) -> Vec<T> {
    std::mem::take(marks).into_iter().collect()
}
