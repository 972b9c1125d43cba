//! Turns the stack's events into reports and log lines, away from the loop.

use std::collections::BTreeMap;

use hopwise_stack::{DropReason, Event, EventKind, NeighbourState};
use log::{Level, log, log_enabled};

use crate::control::Narrator;
use crate::link::{LinkNames, Links};
use crate::rate_limit::RateLimit;
use crate::report;
use crate::snapshot::seconds_from_start;

const LINES_PER_WINDOW: u32 = 5;
const DROPS_PER_WINDOW: u32 = 20;

/// Passes on only a sample of each reason's drops, which under overload would push all other events
/// out of the backlog. The counters have them all.
pub(crate) struct DropSampler(Vec<RateLimit>);

impl DropSampler {
    pub(crate) fn new() -> Self {
        Self(DropReason::ALL.iter().map(|_| RateLimit::new(DROPS_PER_WINDOW)).collect())
    }

    pub(crate) fn passes(&mut self, event: &Event) -> bool {
        event.kind.reason().is_none_or(|reason| self.0[reason as usize].admit(event.at).is_some())
    }
}

pub(crate) struct EventNarrator {
    link_names: LinkNames,
    /// Any neighbour can cause events. Each cause has its own limit, so that none hides another.
    limits: BTreeMap<&'static str, RateLimit>,
}

impl EventNarrator {
    pub(crate) fn new(links: &Links) -> Self {
        Self { link_names: links.names().clone(), limits: BTreeMap::new() }
    }
}

impl Narrator for EventNarrator {
    type Event = Event;

    fn describe(&self, event: &Event) -> report::Event {
        let station = match event.kind {
            EventKind::FrameDropped { link, from, .. } => Some((link, from)),
            other => other.neighbour().map(|id| (id.link, id.address)),
        };
        report::Event {
            time_s: seconds_from_start(event.at),
            kind: event.kind.name().to_owned(),
            text: event.kind.to_string(),
            destination: event.kind.destination(),
            link: station.map(|(link, _)| self.link_names.of(link)),
            link_address: station.map(|(_, address)| address.to_string()),
            reason: event.kind.reason().map(|reason| reason.name().to_owned()),
        }
    }

    fn log(&mut self, Event { at, kind, .. }: &Event) {
        let level = level(kind);
        if !log_enabled!(level) {
            return;
        }
        let cause = kind.reason().map_or(kind.name(), DropReason::name);
        // A warning always has the same advice, so saying it once is enough.
        let lines = if level == Level::Warn { 1 } else { LINES_PER_WINDOW };
        let limit = self.limits.entry(cause).or_insert_with(|| RateLimit::new(lines));
        let Some(held_back) = limit.admit(*at) else {
            return;
        };
        let line =
            warning(kind).map_or_else(|| kind.to_string(), |advice| format!("{kind}: {advice}"));
        match held_back {
            0 => log!(level, "{line}"),
            _ => log!(level, "{line} ({held_back} more like this were not logged)"),
        }
    }
}

fn level(kind: &EventKind) -> Level {
    use NeighbourState::{Dead, Up};
    match kind {
        EventKind::NeighbourChanged { state: Up | Dead, .. } => Level::Info,
        EventKind::SearchFailed { .. } | EventKind::FeedbackChanged { .. } => Level::Info,
        EventKind::ExitChanged { .. } | EventKind::LargeFramesLost { .. } => Level::Info,
        _ if warning(kind).is_some() => Level::Warn,
        _ => Level::Debug,
    }
}

/// What to tell the operator about trouble that will go on until someone acts.
fn warning(kind: &EventKind) -> Option<&'static str> {
    if let EventKind::AddressConflict { .. } = kind {
        return Some("give one of them another --address");
    }
    Some(match kind.reason()? {
        DropReason::Malformed => "see what else uses EtherType 0x88B5",
        DropReason::WrongVersion => "its sender has another wire version; upgrade all nodes",
        DropReason::WrongProtocol => "its sender runs another --protocol; use one on all nodes",
        DropReason::Sealed => "its sender has a key, and this node runs --open",
        DropReason::Unsealed => "its sender has no key; give it this mesh's --key-file",
        DropReason::WrongKey => "its sender seals with a key that this node lacks",
        DropReason::Forged => "it was altered, or sealed with a key that this node lacks",
        _ => return None,
    })
}
