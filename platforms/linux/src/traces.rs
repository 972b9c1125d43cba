//! The traces that clients have started. A client asks again for its result, so none holds up others.

use std::collections::VecDeque;
use std::net::IpAddr;

use hopwise_stack::{Instant, Node, TraceHop, TraceId, TraceReport};

use crate::control::Reply;
use crate::report;
use crate::snapshot::milliseconds;

const MAX_TRACES: usize = 64;

#[derive(Default)]
pub(crate) struct Traces {
    /// Oldest first.
    recent: VecDeque<Trace>,
    started: u64,
}

struct Trace {
    ticket: u64,
    id: TraceId,
    since: Instant,
    result: Option<report::Trace>,
}

impl Traces {
    pub(crate) fn start(&mut self, node: &mut Node, now: Instant, target: IpAddr) -> Reply {
        let id = match node.start_trace(now, target) {
            Ok(id) => id,
            Err(reason) => return Reply::Refused(format!("it cannot trace {target} ({reason})")),
        };
        if self.recent.len() == MAX_TRACES {
            self.recent.pop_front();
        }
        self.started += 1;
        self.recent.push_back(Trace { ticket: self.started, id, since: now, result: None });
        Reply::TraceStarted(self.started)
    }

    /// Takes those that have come back.
    pub(crate) fn collect(&mut self, node: &mut Node, now: Instant) {
        while let Some(TraceReport { id, target, reached, hops, .. }) = node.poll_trace() {
            if let Some(trace) = self.recent.iter_mut().find(|trace| trace.id == id) {
                let time_ms = milliseconds(now.since(trace.since));
                let hops = hops.iter().map(describe).collect();
                trace.result = Some(report::Trace { target, reached, time_ms, hops });
            }
        }
    }

    pub(crate) fn result(&self, ticket: u64) -> Reply {
        let trace = self.recent.iter().find(|trace| trace.ticket == ticket);
        Reply::Trace(trace.and_then(|trace| trace.result.clone()))
    }
}

fn describe(hop: &TraceHop) -> report::Hop {
    report::Hop {
        address: hop.address,
        quality: hop.quality,
        cost: hop.cost,
        round_trip_ms: hop.round_trip.map(milliseconds),
    }
}
