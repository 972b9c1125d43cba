//! From running totals to the figures of a run.

use std::collections::BTreeMap;

use hopwise_stack::Counters;

use super::World;
use super::cargo::Cargo;
use crate::{ControlCount, Foresight, Outcome};

#[derive(Default)]
pub(super) struct Totals {
    pub(super) events: u64,
    pub(super) table_loops: u64,
    data_frames: u64,
    control_frames: u64,
    control_bytes: u64,
    control: BTreeMap<String, ControlCount>,
    foresight: Foresight,
}

impl Totals {
    /// Counts a frame that a stack hands to its radio.
    pub(super) fn count_frame(&mut self, cargo: Cargo, bytes: usize) {
        match cargo {
            Cargo::Control => {
                self.control_frames += 1;
                self.control_bytes += bytes as u64;
            }
            Cargo::Datagram(_) => self.data_frames += 1,
            Cargo::OtherPacket => {}
        }
    }

    /// Adds the messages of a stack whose run is over.
    pub(super) fn count_control(&mut self, counters: &Counters) {
        for (kind, count) in counters.messages().filter(|(_, count)| count.sent > 0) {
            let total = self.control.entry(kind.name().into()).or_default();
            total.messages += count.sent;
            total.bytes += count.bytes;
        }
        self.foresight.min_life_fallbacks += counters.min_life_fallbacks;
        self.foresight.preemptions += counters.preemptions;
        self.foresight.preemptions_failed += counters.preemptions_failed;
        self.foresight.lifetime_probes += counters.lifetime_probes;
    }
}

impl World<'_> {
    pub(super) fn into_outcome(mut self) -> Outcome {
        self.audit();
        for machine in self.machines.iter().flatten() {
            self.totals.count_control(machine.stack.counters());
        }
        let (tally, totals) = (self.ledger.tally(), self.totals);
        let per = |total: f64, count: u64| (count > 0).then(|| total / count as f64);
        Outcome {
            sent: tally.sent,
            delivered: tally.delivered,
            dropped: tally.drops.values().sum(),
            queued: tally.queued,
            delivery: per(tally.delivered as f64, tally.sent),
            latency_ms: per(tally.latency as f64 / 1e3, tally.delivered),
            control_per_delivered: per(totals.control_frames as f64, tally.delivered),
            data_hops: per(totals.data_frames as f64, tally.delivered),
            loop_ratio: per(tally.revisits as f64, tally.sent),
            table_loops: totals.table_loops,
            control_frames: totals.control_frames,
            control_bytes: totals.control_bytes,
            control: totals.control,
            drops: tally.drops.iter().map(|(&reason, &count)| (reason.into(), count)).collect(),
            tcp: self.script.transfers.outcomes(&self.scenario.flows, self.now),
            foresight: self.scenario.given_positions().map(|_| totals.foresight),
            paths: self.observer.and_then(|observer| observer.means()),
            mac: *self.air.counts(),
            events: totals.events + self.air.events(),
        }
    }
}
