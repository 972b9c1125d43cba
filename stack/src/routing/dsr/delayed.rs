//! The answers and requests that a node holds back for a moment.

use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::Dsr;
use super::discovery::Flood;
use super::wire::{Reply, Request, RequestId};
use crate::routing::Context;
use crate::{Instant, NeighbourId};

/// Beyond this many, a task is done at once.
const MAX_TASKS: usize = 64;

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) enum Task {
    /// Send an answer from the cache.
    Answer(Reply),
    /// Take the colour of the only request that has come.
    Mark(Request),
}

/// Each task, with when it is due and the neighbour whose request it is about.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Delayed(Vec<(Instant, NeighbourId, Task)>);

impl Delayed {
    pub(super) fn take_request(&mut self, id: RequestId) -> Option<(NeighbourId, Request)> {
        let mut held =
            self.0.extract_if(.., |(.., it)| matches!(it, Task::Mark(it) if it.id == id));
        match held.next()? {
            (_, from, Task::Mark(request)) => Some((from, request)),
            (.., Task::Answer(_)) => None,
        }
    }

    /// Drops an answer that the origin has no use for, now that it gets `other`.
    pub(super) fn cancel_worse_than(&mut self, other: &Reply) {
        let is_worse = |own: &Reply| {
            (own.id, own.colour) == (other.id, other.colour) && own.route.len() >= other.route.len()
        };
        self.0.retain(|(.., task)| !matches!(task, Task::Answer(own) if is_worse(own)));
    }

    pub(super) fn poll_at(&self) -> Option<Instant> {
        self.0.iter().map(|&(due, ..)| due).min()
    }
}

impl Dsr {
    pub(super) fn delay(
        &mut self,
        cx: &mut Context<'_>,
        by: Duration,
        asker: NeighbourId,
        task: Task,
    ) {
        match self.delayed.0.len() < MAX_TASKS {
            true => self.delayed.0.push((cx.now + by, asker, task)),
            false => self.run(cx, asker, task),
        }
    }

    pub(super) fn run_due(&mut self, cx: &mut Context<'_>) {
        while let Some(place) = self.delayed.0.iter().position(|&(due, ..)| due <= cx.now) {
            let (_, asker, task) = self.delayed.0.remove(place);
            self.run(cx, asker, task);
        }
    }

    fn run(&mut self, cx: &mut Context<'_>, asker: NeighbourId, task: Task) {
        match task {
            Task::Answer(reply) => cx.send(asker, &reply.to_message()),
            Task::Mark(request) => {
                self.floods.set(cx.now, request.id, Flood::Done);
                self.answer_or_relay(cx, asker, request);
            }
        }
    }
}
