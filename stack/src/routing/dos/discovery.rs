//! Requests going out and replies coming back: the patent's procedures 2 to 6.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use super::label::{self, Label};
use super::route::{LIFETIME, Offer};
use super::wire::{Reply, Request};
use super::{Dos, RINGS, ring_wait};
use crate::cost::Cost;
use crate::position::HORIZON;
use crate::routing::foresight::Prospect;
use crate::routing::{Addressing, Context, Heard};
use crate::sort::sorted_by_key;
use crate::wire::Forecast;
use crate::{Instant, NeighbourId, NeighbourState, Profile, Switch};

/// How many copies of one request its destination answers. Each opens another path.
const MAX_DESTINATION_REPLIES: u8 = 3;

/// What a node remembers of one request.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(super) struct Flood {
    destination: IpAddr,
    /// Who is still waiting for a reply from this node.
    asker: Option<Asker>,
    /// What this node broadcast for it.
    sent: Option<Sent>,
    replies: u8,
}

/// The neighbour that a copy of a request came from.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Asker {
    neighbour: NeighbourId,
    label: Label,
    /// The cost of the way from the origin to this node.
    travelled: Cost,
    ceiling: Option<Cost>,
    /// A path that is known to break before this is no answer.
    #[serde(default)]
    needed_until: Instant,
}

/// What a node asks of the route that it seeks.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    /// As in a [`Request`].
    pub(super) ceiling: Option<Cost>,
    pub(super) avoid: Option<NeighbourId>,
    /// It counts only where the node has a position.
    pub(super) min_life: Duration,
}

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Sent {
    label: Label,
    hop_limit: u8,
    /// Whether any route would answer it, whatever its cost and its life.
    takes_any: bool,
}

impl Asker {
    fn can_afford(&self, onward: Cost) -> bool {
        self.ceiling.is_none_or(|ceiling| (self.travelled + onward).clearly_beats(ceiling))
    }
}

impl Sent {
    fn of(request: &Request, min_life: Duration) -> Self {
        let takes_any = request.ceiling.is_none() && min_life.is_zero();
        Self { label: request.label, hop_limit: request.hop_limit, takes_any }
    }
}

impl Dos {
    /// Procedure 2.
    pub(super) fn originate(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        hop_limit: u8,
        Wish { ceiling, avoid, min_life }: Wish,
    ) {
        let id = self.floods.next_id(cx.config.name(), cx.random);
        let label = self.routes.label(destination);
        let request = Request {
            id,
            destination,
            label,
            hop_limit,
            travelled: Cost::ZERO,
            ceiling,
            avoid: None,
        };
        let forecast = cx.course().map(|course| Forecast {
            life: Some(HORIZON),
            min_life,
            course: Some(course),
        });
        let sent = Sent::of(&request, forecast.as_ref().map_or(Duration::ZERO, |it| it.min_life));
        self.floods.insert(
            cx.now,
            id,
            Flood { destination, asker: None, sent: Some(sent), replies: 0 },
        );
        cx.flood(destination, hop_limit, |link| {
            // On another link, that same neighbour may be the best way.
            let avoid = avoid.filter(|id| id.link == link).map(|id| id.boot);
            forecast
                .iter()
                .fold(Request { avoid, ..request }.to_message(), |message, it| it.attach(message))
        });
    }

    /// Procedure 3.
    pub(super) fn handle_request(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        request: Request,
        prospect: Prospect,
    ) {
        // A reply could not reach a suspect, and taking its copy would shut out one that came round.
        let Some(link_cost) = cx.link_cost(from) else { return };
        if request.avoid == Some(cx.boot) || prospect.falls_short() {
            return;
        }
        if planted!(cx, DropAsker)
            && let Some(route) = self.routes.get_mut(request.destination)
        {
            route.remove(cx, from, crate::RemovalCause::OutOfOrder);
        }
        let asker = Asker {
            neighbour: from,
            label: request.label,
            travelled: request.travelled + link_cost,
            ceiling: request.ceiling,
            needed_until: match prospect.min_life {
                Duration::ZERO => Instant::default(),
                min_life => cx.now + min_life,
            },
        };

        if self.floods.get_mut(cx.now, request.id).is_some() {
            return self.handle_copy(cx, &request, asker);
        }
        // This node knows its own requests.
        if cx.config.is_own(request.id.origin) {
            cx.census.suspect(cx.now, request.id.origin);
        }
        let mut flood =
            Flood { destination: request.destination, asker: None, sent: None, replies: 0 };
        let is_stale = cx.config.has(Switch::FreshAnswers)
            && self.routes.get(request.destination).is_some_and(|route| !route.is_fresh(cx));
        if !is_stale && self.answer(cx, request.destination, &asker) {
            flood.replies = 1;
        } else if !cx.config.is_own(request.destination) {
            flood.asker = Some(asker);
            flood.sent = self.relay(cx, &request, &asker, prospect);
        }
        self.supersede(&request);
        self.floods.insert(cx.now, request.id, flood);
    }

    /// Takes a later copy of a request, which came by another way.
    fn handle_copy(&mut self, cx: &mut Context<'_>, request: &Request, copy: Asker) {
        let Some(flood) = self.floods.get_mut(cx.now, request.id) else { return };
        if let Some(asker) = &mut flood.asker {
            // A label that is not above the one relayed marks this node's own echo.
            let is_acyclic = flood.sent.is_none_or(|sent| copy.label > sent.label);
            if is_acyclic && copy.travelled < asker.travelled {
                *asker = copy;
            }
        } else if cx.config.is_own(flood.destination)
            && !cx.config.has(Switch::NoMultipath)
            && flood.replies < MAX_DESTINATION_REPLIES
            && let Some(offer) = own_offer(cx, flood.destination, &copy)
        {
            flood.replies += 1;
            cx.send(copy.neighbour, &offer.to_message(cx));
        }
    }

    /// Stops waiting to answer an origin's earlier rings: it gets one reply, for its latest.
    fn supersede(&mut self, request: &Request) {
        self.floods.for_each_from(request.id.origin, |flood| {
            if flood.destination == request.destination {
                flood.asker = None;
            }
        });
    }

    /// Procedure 4.
    fn relay(
        &mut self,
        cx: &mut Context<'_>,
        request: &Request,
        asker: &Asker,
        Prospect { life, min_life, .. }: Prospect,
    ) -> Option<Sent> {
        let hop_limit = request.hop_limit.checked_sub(1).filter(|&left| left > 0)?;
        let label = label::relay(self.routes.label(request.destination), request.label, hop_limit)?;
        let relayed =
            Request { label, hop_limit, travelled: asker.travelled, avoid: None, ..*request };
        if !asker.can_afford(Cost::HOP) || self.is_suppressed(cx, request.label, &relayed) {
            return None;
        }
        cx.broadcast(&cx.with_forecast(relayed.to_message(), life, min_life));
        Some(Sent::of(&relayed, min_life))
    }

    /// Whether the answer to a request that this node has just sent for another origin will do.
    fn is_suppressed(&self, cx: &Context<'_>, requested: Label, relayed: &Request) -> bool {
        let memory = ring_wait(cx, RINGS[0]);
        self.floods.iter(cx.now).any(|(id, age, flood)| {
            if planted!(cx, SuppressBlindly) && flood.destination == relayed.destination {
                return flood.replies == 0 && flood.sent.is_some_and(|sent| sent.label < requested);
            }
            let will_do = |sent: Sent| {
                sent.takes_any && sent.label < requested && sent.hop_limit >= relayed.hop_limit
            };
            age < memory
                && flood.destination == relayed.destination
                && id.origin != relayed.id.origin
                && flood.replies == 0
                && flood.sent.is_some_and(will_do)
        })
    }

    /// Procedure 5. Says whether a reply was sent.
    fn answer(&mut self, cx: &mut Context<'_>, destination: IpAddr, asker: &Asker) -> bool {
        let offer = if cx.config.is_own(destination) {
            own_offer(cx, destination, asker)
        } else {
            let route = self.routes.get_mut(destination);
            route.and_then(|route| {
                route.answer(cx, asker.label, asker.needed_until, |cost| asker.can_afford(cost))
            })
        };
        offer.map(|offer| cx.send(asker.neighbour, &offer.to_message(cx))).is_some()
    }

    /// Procedure 6.
    pub(super) fn handle_reply(
        &mut self,
        cx: &mut Context<'_>,
        heard: Heard,
        reply: Reply,
        life: Option<Duration>,
    ) {
        let destination = reply.destination;
        let was_asked_for = heard.addressing == Addressing::Unicast;
        let is_lost =
            cx.neighbours.get(heard.from).is_none_or(|from| from.state == NeighbourState::Dead);
        let is_unwanted = !was_asked_for && self.routes.lacks_room_for(destination);
        if cx.config.is_own(destination) || is_lost || is_unwanted {
            return;
        }
        let route = self.routes.get_or_insert(cx, destination, heard.from);
        if route.accept(cx, heard.from, &Offer { reply, life }) && route.ways(cx).next().is_some() {
            cx.route_found(destination);
        }
        if was_asked_for {
            self.answer_waiting(cx, destination);
        }
    }

    /// Answers the cached requests that a new successor has made answerable.
    fn answer_waiting(&mut self, cx: &mut Context<'_>, destination: IpAddr) {
        let floods = self.floods.iter(cx.now);
        let waiting: Vec<_> = floods
            .filter(|(.., flood)| flood.destination == destination)
            .filter_map(|(id, _, flood)| Some((id, flood.asker?)))
            .collect();
        // Lowest first, so that every reply has the same label, and those for one neighbour merge.
        for &(id, asker) in sorted_by_key(&waiting, |(_, asker)| asker.label) {
            if cx.usable(asker.neighbour).is_some()
                && self.answer(cx, destination, &asker)
                && let Some(flood) = self.floods.get_mut(cx.now, id)
            {
                flood.asker = None;
                flood.replies = 1;
            }
        }
    }
}

fn own_offer(cx: &Context<'_>, destination: IpAddr, asker: &Asker) -> Option<Offer> {
    let fits = label::is_in_order(Label::DESTINATION, asker.label) && asker.can_afford(Cost::ZERO);
    let reply = Reply {
        destination,
        label: Label::DESTINATION,
        hops: 0,
        cost: Cost::ZERO,
        lifetime_ms: LIFETIME.as_millis() as u16,
        holder: (cx.config.profile == Profile::Default).then_some(cx.boot),
    };
    fits.then_some(Offer { reply, life: Some(HORIZON) })
}
