//! What changes a running node from outside its loop: reloads, the health check and its receiver.

use hopwise_stack::Instant;
use log::{error, warn};

use super::{Daemon, rights};
use crate::gateway::forwarding;
use crate::host::RoutePlan;
use crate::metrics::Readings;
use crate::{Error, ReloadError, Settings};

impl Daemon {
    /// Takes whatever the helper threads have for the loop.
    pub(super) fn hear_helpers(&mut self, now: Instant) {
        self.helpers.reset();
        if self.gateway.poll() {
            self.announce(now);
        }
        self.position.poll(&mut self.node, now);
        if let Some(read) = self.reloader.poll() {
            let outcome = read.and_then(|settings| self.adopt(settings, now));
            self.reloader.conclude(outcome);
        }
        if let Some(metrics) = &self.metrics {
            let snapshot = self.snapshot(now);
            metrics.answer(|| Readings {
                status: snapshot.status(),
                neighbours: snapshot.neighbours(),
            });
        }
    }

    /// Puts new settings in force, or after an error, none of them.
    fn adopt(&mut self, settings: Settings, now: Instant) -> Result<(), ReloadError> {
        settings.check()?;
        settings.check_can_replace(&self.settings)?;
        let gateway = self.gateway.successor(&settings, &self.helpers);
        let gateway = gateway.map_err(|cause| Error::system("start the health check", cause))?;
        self.links.reconfigure(settings.links_with_ranges(), &mut self.node, now).map_err(
            |error| match rights::lacking_for(&settings.links) {
                Some(right) => format!("{error} (the node has not kept {right}; restart it)"),
                None => error.to_string(),
            },
        )?;

        // The checks above leave nothing that can fail.
        if self.node.is_sealed() {
            self.node.set_keys(&settings.keys)?;
        }
        settings.warning().inspect(|warning| warn!("{warning}"));
        self.position.reconfigure(&settings, &mut self.node, now);
        (self.gateway, self.settings) = (gateway, settings);
        self.announce(now);
        forwarding::warn_if_off(&self.settings);
        Ok(())
    }

    /// Tells the mesh and the kernel which prefixes leave the mesh at this node.
    fn announce(&mut self, now: Instant) {
        let announced = self.gateway.announced();
        if let Err(cause) = self.node.set_announced(now, &announced) {
            error!("cannot announce the prefixes: {cause}");
        }
        if let Some(routes) = &mut self.routes {
            routes.change(RoutePlan::new(&self.settings, &self.links, &announced), now);
        }
    }
}
