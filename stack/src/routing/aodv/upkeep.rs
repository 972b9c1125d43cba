//! What a source does about the predicted end of its route, in UIOP, PATH and PRE: it asks for a
//! lasting one, checks on it, replaces it, and leaves it in time. Its own packets drive all that, so
//! an idle route costs nothing.

use core::net::IpAddr;
use core::time::Duration;

use super::Aodv;
use super::outlook::{ENDING, Outlook};
use super::sequence::SequenceNumber;
use super::wire::Request;
use crate::position::HORIZON;
use crate::routing::foresight::MIN_LIFE;
use crate::routing::single_path::ring::{NET_DIAMETER, Ring};
use crate::routing::{Attempt, Context, NODE_TRAVERSAL_TIME, ring_wait};
use crate::{Instant, NeighbourId, Profile, Protocol, RemovalCause, Switch};

/// How much longer than the last route its lasting successor may be.
const EXTRA_HOPS: u8 = 2;
/// A far destination's answer may come after this many hops' wait, and is still taken.
const AWAITED_HOPS: u8 = 10;

/// The time for better answers to the same request to come in.
const SETTLING: Duration = Duration::from_millis(500);

/// A prediction is checked at this age, and once more when the route has `LAST_PROBE_AT` left.
const PROBE_INTERVAL: Duration = Duration::from_secs(30);
const LAST_PROBE_AT: Duration = Duration::from_secs(7);

/// The hops whose crossing a source allows for, when it sends its last packet on a route.
const MOST_ALLOWED_HOPS: u8 = 12;

impl Aodv {
    /// The rings that ask for `MIN_LIFE`. They go before AODV's own.
    pub(super) fn lasting_rings(
        cx: &Context<'_>,
        attempt: Attempt,
        last_hops: u8,
    ) -> impl ExactSizeIterator<Item = Ring> + use<> {
        let is_single = attempt.is_repair && cx.config.profile == Profile::Paper;
        // Neighbours often know a destination that is new to this node.
        let rings = [Ring::of(cx, 1), lasting_ring(cx, last_hops)];
        let count = match last_hops {
            _ if is_single || !cx.has_position() => 0,
            0 => 2,
            _ => 1,
        };
        rings.into_iter().skip(rings.len() - count)
    }

    /// Looks ahead on the route of a packet that starts here.
    pub(super) fn keep_up(&mut self, cx: &mut Context<'_>, destination: IpAddr) -> Option<()> {
        let route = self.routes.get(cx, destination)?;
        let (hops, next_hop) = (route.path.hops(), route.path.usable(cx)?.next_hop);
        let sequence = route.sequence();
        let outlook = route.outlook.as_deref_mut()?;

        let crossing = NODE_TRAVERSAL_TIME * hops.min(MOST_ALLOWED_HOPS).into();
        if outlook.credible_end().is_some_and(|ends| ends <= cx.now + crossing) {
            route.invalidate(cx, RemovalCause::Ended);
        } else if let Some(min_life) = preemption(cx, outlook) {
            cx.journal.counters.preemptions += u64::from(outlook.preemptions == 0);
            outlook.preemptions += 1;
            // Under the same number, relays would keep a dying route that is shorter.
            let fresher = sequence.map(SequenceNumber::next);
            let request = self.request(cx, destination, lasting_ring(cx, hops).hop_limit)?;
            flood(cx, Request { destination_sequence: fresher, ..request }, min_life);
        } else if is_probe_due(cx, outlook) {
            outlook.probed_at = cx.now;
            self.probe(cx, destination, next_hop)?;
        }
        Some(())
    }

    /// Sends a request along the route in use. Its reply renews the prediction at each hop (2.5.1).
    fn probe(&mut self, cx: &mut Context<'_>, destination: IpAddr, to: NeighbourId) -> Option<()> {
        let request = self.request(cx, destination, NET_DIAMETER)?;
        let message = Request { destination_only: true, ..request }.to_message();
        cx.send(to, &cx.with_forecast(message, Some(HORIZON), Duration::ZERO));
        cx.journal.counters.lifetime_probes += 1;
        Some(())
    }
}

/// Broadcasts a request of this node's own.
pub(super) fn flood(cx: &mut Context<'_>, request: Request, min_life: Duration) {
    let message = cx.with_forecast(request.to_message(), Some(HORIZON), min_life);
    cx.flood(request.destination, request.hop_limit, |_| message.clone());
}

fn lasting_ring(cx: &Context<'_>, last_hops: u8) -> Ring {
    let hop_limit =
        if last_hops == 0 { NET_DIAMETER } else { last_hops.saturating_add(EXTRA_HOPS) };
    Ring { hop_limit, wait: ring_wait(cx, hop_limit.min(AWAITED_HOPS)) }
}

/// The life to ask of a replacement, if it is time to ask. The default profile tries once more at
/// half time, for any route that outlasts the warning.
fn preemption(cx: &mut Context<'_>, outlook: &Outlook) -> Option<Duration> {
    let (warning, min_life) = match (cx.config.protocol, outlook.preemptions) {
        (Protocol::Pre, 0) => (ENDING, MIN_LIFE),
        (Protocol::Pre, 1) if cx.config.profile == Profile::Default => (ENDING / 2, ENDING),
        _ => return None,
    };
    let is_due =
        outlook.credible_end()?.since(cx.now) <= warning && cx.now >= outlook.heard_at + SETTLING;
    (is_due && cx.may_flood()).then_some(min_life)
}

fn is_probe_due(cx: &Context<'_>, outlook: &Outlook) -> bool {
    let is_ending = |ends: Instant| ends.since(cx.now) <= LAST_PROBE_AT;
    let pause =
        if outlook.credible_end().is_some_and(is_ending) { LAST_PROBE_AT } else { PROBE_INTERVAL };
    (cx.config.profile == Profile::Default || cx.config.has(Switch::LifetimeProbes))
        && cx.now >= outlook.heard_at.max(outlook.probed_at) + pause
}
