//! What the default profile makes of positions, where nodes have them: it asks for routes that will
//! last, leaves a successor before its path breaks, and seeks another in time. Labels alone keep it
//! free of loops, so a wrong prediction costs only a detour or a request.

use core::time::Duration;

use super::route::{Route, Way};
use crate::Instant;
use crate::routing::Context;

/// Time for a request and its replies, even on a busy channel.
const WARNING: Duration = Duration::from_secs(2);
/// Time for a packet to cross the path.
const CROSSING: Duration = Duration::from_millis(100);

/// How a path stands by its predicted end, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// Or unpredicted.
    Lasting,
    Ending,
    Ended,
}

impl Stage {
    pub(super) fn of(now: Instant, ends: Option<Instant>) -> Self {
        match ends.map(|ends| ends.since(now)) {
            Some(life) if life <= CROSSING => Self::Ended,
            Some(life) if life <= WARNING => Self::Ending,
            _ => Self::Lasting,
        }
    }
}

/// Those of `ways` that are at the best stage among them.
pub(super) fn most_lasting(
    cx: &Context<'_>,
    ways: impl Iterator<Item = Way> + Clone,
) -> impl Iterator<Item = Way> + Clone {
    let now = cx.now;
    // Without positions, forwarding is spared the second look at each neighbour.
    let best =
        cx.has_position().then(|| ways.clone().map(|way| Stage::of(now, way.ends)).min()).flatten();
    ways.filter(move |way| best.is_none_or(|best| Stage::of(now, way.ends) == best))
}

/// Whether a source whose traffic takes `way` should ask for a replacement now. It asks once.
pub(super) fn wants_replacement(cx: &mut Context<'_>, route: &mut Route, way: Way) -> bool {
    let is_due = match Stage::of(cx.now, way.ends) {
        Stage::Lasting => {
            route.is_being_replaced = false;
            false
        }
        Stage::Ending => !route.is_being_replaced && cx.has_position() && cx.may_flood(),
        Stage::Ended => false,
    };
    route.is_being_replaced |= is_due;
    cx.journal.counters.preemptions += u64::from(is_due);
    is_due
}
