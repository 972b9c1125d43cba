//! The default profile's watch on a route in use: passes on changes in its cost, and asks for a
//! cheaper one when it has degraded. Traffic drives it, so an idle route is left alone.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::route::{Route, Way};
use crate::Instant;
use crate::cost::Cost;
use crate::routing::Context;

const INTERVAL: Duration = Duration::from_millis(250);
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(32);

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Review {
    next: Instant,
    next_request: Instant,
    /// Doubles with each request, since a poor path may well be the only one.
    pause: Duration,
}

/// Reviews `route`, whose traffic takes `way`, and says whether to ask for a cheaper one now.
pub(super) fn wants_cheaper(cx: &mut Context<'_>, route: &mut Route, way: Way) -> bool {
    if cx.now < route.review.next {
        return false;
    }
    route.review.next = cx.now + INTERVAL;

    let has_changed = |told: Cost| way.cost.far_exceeds(told) || told.far_exceeds(way.cost);
    if route.advertised_cost.is_some_and(has_changed) {
        let update = route.advertise(cx.now, way);
        cx.broadcast(&update.to_message(cx));
    }

    let review = &mut route.review;
    if cx.now < review.next_request {
        return false;
    }
    if !way.cost.far_exceeds(Cost::clean(way.hops)) {
        review.pause /= 2;
        return false;
    }
    if !cx.may_flood() {
        return false;
    }
    review.pause = (review.pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
    review.next_request = cx.now + review.pause;
    true
}
