//! Route discovery: requests that record their way, and replies that retrace it.

use alloc::vec;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::delayed::Task;
use super::edsr::{self, Overlap};
use super::routes::{MAX_ROUTES, Route};
use super::wire::{CachedAnswers, Colour, MAX_NODES, Reply, Request, RequestId};
use super::{Dsr, names};
use crate::routing::{Addressing, Context, Heard};
use crate::{NeighbourId, Switch};

/// What a node remembers of one request.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(super) enum Flood {
    /// It needs no other copy.
    Done,
    /// EDSR: it waits to see whether the other colour comes too.
    Held(Colour),
    /// It is the destination, and has answered so many copies, the last one of this colour.
    Answered(usize, Option<Colour>),
}

impl Dsr {
    pub(super) fn originate(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        hop_limit: u8,
        cached_answers: CachedAnswers,
    ) -> RequestId {
        // The destination learns a way back to this address, which its answer will be for.
        let origin = cx.config.address_like(destination).unwrap_or(cx.config.name());
        let id = self.floods.next_id(origin, cx.random);
        let is_cache_off = cx.config.has(Switch::NoCachedAnswers);
        let request = |colour| Request {
            id,
            destination,
            hop_limit,
            colour,
            cached_answers: if is_cache_off { CachedAnswers::None } else { cached_answers },
            broken_link: self.last_break,
            route: vec![cx.config.name()],
        };
        let (first, second) = match edsr::is_on(cx.config) {
            true => (request(Some(Colour::Black)), Some(request(Some(Colour::White)))),
            false => (request(None), None),
        };
        cx.flood(destination, hop_limit, |_| first.to_message());
        second.inspect(|second| cx.broadcast(&second.to_message()));
        // It rides on until it has gone beyond the neighbours.
        self.last_break.take_if(|_| hop_limit > 1);
        id
    }

    pub(super) fn handle_request(&mut self, cx: &mut Context<'_>, heard: Heard, request: Request) {
        let Request { id, colour, ref route, .. } = request;
        let is_well_formed =
            route.last() == Some(&heard.name) && colour.is_some() == edsr::is_on(cx.config);
        if !is_well_formed || !names::can_join(route, &[cx.config.name()]) {
            return;
        }
        let known = self.floods.get_mut(cx.now, id).copied();
        if let (None, Some(link)) = (known, request.broken_link) {
            self.forget_link(cx, link);
        }
        if colour.is_none() {
            let back = Route::new(cx, heard.from, route.iter().rev().copied().collect());
            self.learn(cx, id.origin, back).ok();
        }
        let flood = match colour {
            _ if cx.config.is_own(request.destination) => answer(cx, heard.from, request, known),
            Some(colour) => self.mark(cx, heard.from, (colour, request), known),
            None => {
                self.answer_or_relay(cx, heard.from, request);
                Flood::Done
            }
        };
        self.floods.set(cx.now, id, flood);
    }

    pub(super) fn answer_or_relay(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        mut request: Request,
    ) {
        request.route.push(cx.config.name());
        if let Some(reply) = self.cached_answer(cx, &request) {
            // Shorter routes go first, and those who overhear them keep their own.
            let slot = cx.hop_time() / 5;
            let other_relays = reply.route.len() as u32 - 3;
            let delay = slot * other_relays + cx.random.jitter(slot);
            self.delay(cx, delay, from, Task::Answer(reply));
        } else if request.hop_limit > 1 && request.route.len() < MAX_NODES {
            request.hop_limit -= 1;
            cx.broadcast(&request.to_message());
        }
    }

    fn cached_answer(&mut self, cx: &mut Context<'_>, request: &Request) -> Option<Reply> {
        let Request { id, destination, colour, cached_answers, ref route, .. } = *request;
        let may_answer = |cached: &&Route| match cached_answers {
            CachedAnswers::Matching => cached.colour == colour && cached.dirty_until <= cx.now,
            CachedAnswers::Any => true,
            CachedAnswers::None => false,
        };
        let (_, cached) = (self.cache.peek(destination)?.iter().filter(may_answer))
            .filter(|cached| cx.now < cached.expires)
            .filter(|cached| names::can_join(route, &cached.names))
            .filter_map(|cached| Some((cached.cost(cx)?, cached)))
            .min_by_key(|&(cost, _)| cost)?;
        let route = [&route[..], &cached.names].concat();
        let mut reply = Reply { id, destination, colour, dirty_ms: 0, route };
        self.note_overlap(cx, &mut reply);
        Some(reply)
    }

    pub(super) fn handle_reply(&mut self, cx: &mut Context<'_>, heard: Heard, mut reply: Reply) {
        let Some(sender) = reply.route.iter().position(|&name| name == heard.name) else { return };
        if reply.colour.is_some() != edsr::is_on(cx.config) {
            return;
        }
        self.delayed.cancel_worse_than(&reply);
        let mut route = Route::new(cx, heard.from, reply.route[sender..].to_vec());
        if heard.addressing == Addressing::Overheard {
            // EDSR caches only where it can find overlaps, which is on a reply's way.
            if reply.colour.is_none() {
                self.learn(cx, reply.destination, route).ok();
            }
            return;
        }
        let Some(place) = sender.checked_sub(1).filter(|&at| reply.route[at] == cx.config.name())
        else {
            return;
        };

        route.request = (place == 0).then_some(reply.id.number);
        if let Some(route) = edsr::paint(cx, route, &reply) {
            self.learn_relays(cx, &route);
            if let Err(Overlap) = self.learn(cx, reply.destination, route)
                && place == 0
            {
                self.ask_for_disjoint_routes(cx, &reply);
            }
        }
        if let Some(to) = place.checked_sub(1).and_then(|at| self.neighbour(cx, reply.route[at])) {
            self.note_overlap(cx, &mut reply);
            cx.send(to, &reply.to_message());
        }
    }
}

/// The destination answers several copies: in DSR the first few, and in EDSR one of each colour.
fn answer(cx: &mut Context<'_>, to: NeighbourId, request: Request, known: Option<Flood>) -> Flood {
    let answers = match known {
        Some(known @ Flood::Answered(_, Some(first))) if !edsr::is_second(cx, first, &request) => {
            return known;
        }
        Some(Flood::Answered(answers, _)) => answers + 1,
        _ => 1,
    };
    let Request { id, destination, colour, mut route, .. } = request;
    route.push(cx.config.name());
    cx.send(to, &Reply { id, destination, colour, dirty_ms: 0, route }.to_message());
    let limit = if colour.is_some() { 2 } else { MAX_ROUTES };
    if answers < limit { Flood::Answered(answers, colour) } else { Flood::Done }
}
