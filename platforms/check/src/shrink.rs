//! Makes a failing trace short enough to read.

use std::mem::discriminant;
use std::time::Duration;

use hopwise_sim::NodeId;
use hopwise_stack::{Limits, Medium};

use crate::step::{Fate, Place};
use crate::{Counterexample, Setup, Step, Trace};

/// Time for a search and its answer, but not for much to expire.
const BRIEF_RUN: Step = Step::Run(Duration::from_millis(100));

/// Simplifies `trace` for as long as it still fails in the same way.
pub(crate) fn shrink(mut trace: Trace, found_after: u64) -> Counterexample {
    let (taken, failure) = trace.failure().expect("the same steps have the same effect");
    trace.steps.truncate(taken);
    let mut best = Counterexample { trace, failure, found_after };
    loop {
        let before = best.trace.clone();
        best.remove_steps();
        best.remove_nodes();
        best.simplify_setup();
        best.simplify_steps();
        if best.trace == before {
            return best;
        }
    }
}

impl Counterexample {
    /// Makes a change, and keeps it if the trace still fails.
    fn attempt(&mut self, change: impl FnOnce(&mut Trace)) -> bool {
        let mut trace = self.trace.clone();
        change(&mut trace);
        let is_alike = |(_, failure): &_| discriminant(failure) == discriminant(&self.failure);
        let Some((taken, failure)) = trace.failure().filter(is_alike) else { return false };
        trace.steps.truncate(taken);
        (self.trace, self.failure) = (trace, failure);
        true
    }

    /// Removes stretches of steps, long ones first, or lets the mesh run by itself in their place.
    fn remove_steps(&mut self) {
        for length in [64, 32, 16, 8, 5, 3, 2, 1] {
            let mut start = 0;
            while start + length <= self.trace.steps.len() {
                let mut replace = |with: Option<Step>| {
                    self.attempt(|trace| drop(trace.steps.splice(start..start + length, with)))
                };
                if !(replace(None) || length > 1 && replace(Some(BRIEF_RUN))) {
                    start += length.div_ceil(4);
                }
            }
        }
    }

    /// Removes each node, or hands its part to another.
    fn remove_nodes(&mut self) {
        for gone in (0..self.trace.setup.nodes).rev().map(NodeId) {
            let heirs = self.trace.setup.ids().filter(|&heir| heir != gone).map(Some);
            for heir in [None].into_iter().chain(heirs) {
                if self.trace.setup.nodes == 2 || self.attempt(|trace| trace.remove(gone, heir)) {
                    break;
                }
            }
        }
    }

    fn simplify_setup(&mut self) {
        let changes: [fn(&mut Setup); 5] = [
            |setup| setup.limits.destinations = Limits::default().destinations,
            |setup| setup.limits.neighbours = Limits::default().neighbours,
            |setup| setup.limits.requests = Limits::default().requests,
            |setup| setup.medium = Medium::Wire,
            |setup| setup.seed = 0,
        ];
        for change in changes {
            self.attempt(|trace| change(&mut trace.setup));
        }
    }

    fn simplify_steps(&mut self) {
        let mut index = 0;
        while let Some(&step) = self.trace.steps.get(index) {
            for plainer in plainer(step) {
                if self.attempt(|trace| trace.steps[index] = plainer) {
                    break;
                }
            }
            index += 1;
        }
    }
}

impl Trace {
    fn remove(&mut self, gone: NodeId, heir: Option<NodeId>) {
        self.setup.nodes -= 1;
        self.steps.retain(|&step| {
            !involves(step, gone) || heir.is_some_and(|heir| !involves(step, heir))
        });
        for step in &mut self.steps {
            *step = step.rename(|id| {
                let id = heir.filter(|_| id == gone).unwrap_or(id);
                if id > gone { NodeId(id.0 - 1) } else { id }
            });
        }
    }
}

fn involves(step: Step, id: NodeId) -> bool {
    step.rename(|each| if each == id { NodeId(id.0 + 1) } else { each }) != step
}

fn plainer(step: Step) -> Vec<Step> {
    match step {
        Step::Frame(Fate::Duplicate, place) => vec![Step::Frame(Fate::Deliver, place)],
        Step::Frame(fate, place) if place.behind > 0 => {
            vec![Step::Frame(fate, Place { behind: 0, ..place })]
        }
        Step::Mute(a, b) => vec![Step::Cut(a, b)],
        Step::Position(a, Some(fix)) => {
            fix.plainer().map(|fix| Step::Position(a, Some(fix))).collect()
        }
        Step::Wait(span) => vec![Step::Run(span)],
        _ => Vec::new(),
    }
}
