//! Once faults stop, delivery must resume.

use std::time::Duration;

use hopwise_sim::NodeId;

use super::World;
use crate::Failure;

/// How soon. It allows for a search that has just backed off as far as it can.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);
/// Tables that still overflow after this long are too small for even the one flow.
const SETTLING_TIME: Duration = Duration::from_secs(2);
const PROBE_INTERVAL: Duration = Duration::from_millis(500);

impl World<'_> {
    /// The packets begin at once and keep coming, so a stale route gets no rest in which to expire.
    pub(super) fn expect(
        &mut self,
        from: NodeId,
        to: NodeId,
        patience: Duration,
    ) -> Result<(), Failure> {
        self.air.heal(self.setup.nodes);
        self.probe += 1;
        let start = self.now;
        let mut settled_evictions = None;
        while self.stations[to.index()].latest_probe != self.probe {
            if self.now >= start + SETTLING_TIME
                && *settled_evictions.get_or_insert_with(|| self.evictions()) < self.evictions()
            {
                self.tally.excused += 1;
                return Ok(());
            }
            if self.now >= start + patience {
                return Err(Failure::Stall { from, to });
            }
            self.send(from, to, self.probe)?;
            self.run_until(self.now + PROBE_INTERVAL)?;
        }
        self.tally.recoveries += 1;
        self.tally.slowest_recovery = self.tally.slowest_recovery.max(self.now.since(start));
        Ok(())
    }

    /// Those that can take a route with them.
    pub(crate) fn evictions(&self) -> u64 {
        let tables = self.ids().flat_map(|id| self.node(id).tables());
        let vital = tables.filter(|table| matches!(table.name, "destinations" | "neighbours"));
        vital.map(|table| table.evictions).sum()
    }
}
