//! Finds broken links where nothing acknowledges frames: RFC 3561, 6.9 and 6.10.

use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::{ACTIVE_ROUTE_TIMEOUT, Aodv};
use crate::routing::Context;
use crate::time::is_due;
use crate::{Feedback, Instant, Switch};

const INTERVAL: Duration = Duration::from_secs(1);
/// ALLOWED_HELLO_LOSS intervals.
const SILENCE: Duration = Duration::from_secs(2);

/// Hellos are sent only while data passes through the node, so an idle mesh still falls silent.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(super) struct Hellos {
    pub(super) next: Option<Instant>,
    active_until: Instant,
}

fn are_wanted(cx: &Context<'_>) -> bool {
    let is_blind = || cx.links.iter().any(|link| link.config.feedback == Feedback::Stack);
    cx.config.has(Switch::Hellos) || (cx.config.has(Switch::PlainIp) && is_blind())
}

impl Aodv {
    /// Notes that this node is part of an active route.
    pub(super) fn note_traffic(&mut self, cx: &mut Context<'_>) {
        self.hellos.active_until = cx.now + ACTIVE_ROUTE_TIMEOUT;
        if self.hellos.next.is_none() && are_wanted(cx) && !self.is_quiet(cx) {
            self.say_hello(cx);
        }
    }

    pub(super) fn run_hellos(&mut self, cx: &mut Context<'_>) {
        if !is_due(self.hellos.next, cx.now) {
            return;
        }
        self.hellos.next = None;
        if cx.now < self.hellos.active_until {
            self.say_hello(cx);
            self.break_silent_links(cx);
        }
    }

    fn say_hello(&mut self, cx: &mut Context<'_>) {
        self.hellos.next = Some(cx.now + INTERVAL);
        let name = cx.config.name();
        cx.broadcast(&self.own_reply(cx, (name, name), SILENCE, 1));
    }

    /// A next hop that has been given data lately is active too, and should be heard.
    fn break_silent_links(&mut self, cx: &mut Context<'_>) {
        let in_use = self
            .routes
            .iter()
            .filter(|route| route.path.was_used_within(cx.now, ACTIVE_ROUTE_TIMEOUT / 2));
        let silent: Vec<_> = in_use
            .filter_map(|route| cx.neighbours.get(route.path.way()?.next_hop))
            .filter(|neighbour| cx.now.since(neighbour.last_heard) > SILENCE)
            .map(|neighbour| neighbour.id)
            .collect();
        silent.into_iter().for_each(|neighbour| self.break_link(cx, neighbour));
    }
}
