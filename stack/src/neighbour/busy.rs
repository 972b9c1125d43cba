//! The neighbours that have something to send or a timer running.
//!
//! Under load most of them only wait for an acknowledgement, or to send one. Those rest: the list
//! keeps their next timer, so a turn passes them over without looking them up.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::{Instant, NeighbourId};

/// What a neighbour knows of its entry in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Activity {
    /// It has none.
    Idle,
    /// It needs nothing before this time, unless it is engaged.
    Resting(Option<Instant>),
    Awake,
}

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Busy(Vec<(NeighbourId, Activity)>);

impl Busy {
    /// Makes sure that the rest of this turn attends to a neighbour whose activity `was` that.
    pub(super) fn wake(&mut self, id: NeighbourId, was: Activity) {
        match was {
            Activity::Idle => self.0.push((id, Activity::Awake)),
            Activity::Resting(_) => {
                let entry = self.0.iter_mut().find(|(each, _)| each.boot == id.boot && *each == id);
                entry.expect("a resting neighbour is listed").1 = Activity::Awake;
            }
            Activity::Awake => {}
        }
    }

    /// The next neighbour from `place` on that needs attention. Moves `place` past it.
    pub(super) fn next(&self, now: Instant, place: &mut usize) -> Option<NeighbourId> {
        *place += 1 + self.0[*place..].iter().position(|&(_, activity)| match activity {
            Activity::Resting(until) => until.is_some_and(|until| until <= now),
            Activity::Idle | Activity::Awake => true,
        })?;
        Some(self.0[*place - 1].0)
    }

    pub(super) fn remove(&mut self, id: NeighbourId) {
        self.0.retain(|&(each, _)| each != id);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &(NeighbourId, Activity)> {
        self.0.iter()
    }

    /// Asks what each awake neighbour is to do now, and drops the idle.
    pub(super) fn review(&mut self, mut next_activity: impl FnMut(NeighbourId) -> Activity) {
        self.0.retain_mut(|(id, activity)| {
            if *activity == Activity::Awake {
                *activity = next_activity(*id);
            }
            *activity != Activity::Idle
        });
    }
}
