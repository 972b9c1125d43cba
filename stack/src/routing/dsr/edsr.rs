//! What EDSR adds to DSR: a black and a white route that share no relay.

use core::time::Duration;

use super::delayed::Task;
use super::discovery::Flood;
use super::routes::{Route, Routes, lifetime};
use super::wire::{CachedAnswers, Colour, Reply, Request};
use super::{Dsr, WIDEST_RING};
use crate::routing::Context;
use crate::{Config, Instant, NeighbourId, Profile, Protocol, RemovalCause, Switch};

/// Holds that grew all the way would add up to more than a search waits.
const LONGEST_HOLD_HOPS: u32 = 4;

/// A route was refused because it shares a relay with the one of the other colour.
pub(super) struct Overlap;

pub(super) fn is_on(config: &Config) -> bool {
    config.protocol == Protocol::Edsr
}

/// Whether two routes to one destination share a relay.
fn overlap(one: &Route, other: &Route) -> bool {
    let [one, other] = [one, other].map(|route| &route.names[..route.names.len() - 1]);
    one.iter().any(|relay| other.contains(relay))
}

/// Whether the destination, having answered the `first` colour, should answer `request` too.
/// Both colours come straight from an origin next door, and one link is no backup for itself.
pub(super) fn is_second(cx: &Context<'_>, first: Colour, request: &Request) -> bool {
    request.colour != Some(first)
        && (request.route.len() > 1 || cx.config.profile == Profile::Paper)
}

/// Gives a route its reply's colour and dirty bit. The paper's first solution, which has no dirty
/// bits, does not let a relay cache an overlapping route.
pub(super) fn paint(cx: &Context<'_>, mut route: Route, reply: &Reply) -> Option<Route> {
    route.colour = reply.colour;
    if reply.dirty_ms > 0 {
        route.dirty_until = match cx.config.has(Switch::NoDirtyBits) {
            true => route.request.and(Some(Instant::from_micros(u64::MAX)))?,
            false => cx.now + lifetime(cx).min(Duration::from_millis(reply.dirty_ms.into())),
        };
    }
    Some(route)
}

impl Routes {
    /// Keeps one route of each colour, and never two that overlap. Cached answers can overlap
    /// however clean they are, so each node compares its two for itself.
    pub(super) fn add_coloured(&mut self, cx: &mut Context<'_>, new: Route) -> Result<(), Overlap> {
        let is_sibling = |it: &Route| new.request.is_some() && it.request == new.request;
        for held in self.iter().filter(|held| held.cost(cx).is_some()) {
            if held.colour == new.colour {
                if is_sibling(held) && held.names.len() <= new.names.len() {
                    return Ok(());
                }
            } else if overlap(held, &new) && (new.request.is_none() || is_sibling(held)) {
                return Err(Overlap);
            }
        }
        self.remove(cx, RemovalCause::Replaced, |held| match held.colour == new.colour {
            true => (held.next_hop, &held.names) != (new.next_hop, &new.names),
            false => overlap(held, &new),
        });
        self.add(cx, new);
        Ok(())
    }
}

impl Dsr {
    /// Holds a request for the paper's Δ. If the other colour comes meanwhile, a coin decides.
    pub(super) fn mark(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        (colour, request): (Colour, Request),
        known: Option<Flood>,
    ) -> Flood {
        match known {
            None => {
                let (unit, mut hops) = (cx.hop_time(), request.route.len() as u32);
                if cx.config.profile == Profile::Default {
                    hops = hops.min(LONGEST_HOLD_HOPS);
                }
                let delay = unit * 3 / 10 + cx.random.jitter(unit * hops / 2);
                self.delay(cx, delay, from, Task::Mark(request));
                Flood::Held(colour)
            }
            Some(Flood::Held(held)) if held != colour => {
                if let Some(first) = self.delayed.take_request(request.id) {
                    let (from, request) =
                        if cx.random.below(2) == 0 { first } else { (from, request) };
                    self.answer_or_relay(cx, from, request);
                }
                Flood::Done
            }
            Some(known) => known,
        }
    }

    /// Makes a reply dirty for the nodes before this one, if a route of the other colour is here.
    pub(super) fn note_overlap(&self, cx: &Context<'_>, reply: &mut Reply) {
        let routes = self.cache.peek(reply.destination).into_iter().flat_map(Routes::iter);
        for other in routes.filter(|route| route.colour != reply.colour) {
            reply.dirty_ms = reply.dirty_ms.max(other.expires.since(cx.now).as_millis() as u32);
        }
    }

    /// Asks once more, of the destination alone, after two answers have overlapped.
    pub(super) fn ask_for_disjoint_routes(&mut self, cx: &mut Context<'_>, refused: &Reply) {
        let number = refused.id.number;
        if !self.retried.is_some_and(|numbers| numbers.contains(&number)) && cx.may_flood() {
            let retry = self.originate(cx, refused.destination, WIDEST_RING, CachedAnswers::None);
            self.retried = Some([number, retry.number]);
        }
    }
}
