//! Keeps the kernel's routes and rules as a [`RoutePlan`] has them.

use std::time::Duration;
use std::{io, mem};

use hopwise_stack::Instant;
use log::warn;

use super::RoutePlan;
use crate::InterfaceName;
use crate::os::netlink::policy::{Family, Table};
use crate::os::netlink::{self, InterfaceWatch};

/// Changes come in bursts, and each burst costs the loop one look.
const SETTLING: Duration = Duration::from_millis(100);
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// "hop" in ASCII, then room for a hash.
const FIRST_TABLE: u32 = 0x686f_7000;

/// Removes them all when dropped.
pub(crate) struct HostRoutes {
    tun: InterfaceName,
    plan: RoutePlan,
    /// The plan whose rules were last added in full.
    ruled: Option<RoutePlan>,
    watch: Option<InterfaceWatch>,
    check_at: Option<Instant>,
    is_failing: bool,
}

impl HostRoutes {
    /// Also clears what a killed node left behind for an interface of this name.
    pub(crate) fn install(tun: InterfaceName, plan: RoutePlan) -> io::Result<Self> {
        let mut routes =
            Self { tun, plan, ruled: None, watch: None, check_at: None, is_failing: false };
        match routes.enforce() {
            // A node with no routes must run on a kernel with no policy routing.
            Err(cause) if !routes.plan.is_empty() => Err(cause),
            _ => Ok(routes),
        }
    }

    pub(crate) fn change(&mut self, plan: RoutePlan, now: Instant) {
        if plan != self.plan {
            self.plan = plan;
            self.check(now);
        }
    }

    /// Becomes readable when a route, a rule or an interface changes.
    pub(crate) fn watch(&self) -> Option<&InterfaceWatch> {
        self.watch.as_ref()
    }

    pub(crate) fn handle_change(&mut self, now: Instant) {
        self.watch.iter().for_each(InterfaceWatch::reset);
        self.check_at.get_or_insert(now + SETTLING);
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.check_at
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        if self.check_at.is_some_and(|at| at <= now) {
            self.check(now);
        }
    }

    fn check(&mut self, now: Instant) {
        let failure = self.enforce().err();
        if let Some(cause) = failure.as_ref().filter(|_| !self.is_failing) {
            warn!("cannot set the host's routes into {}, and will keep trying: {cause}", self.tun);
        }
        self.is_failing = failure.is_some();
        self.check_at = self.is_failing.then_some(now + RETRY_PAUSE);
    }

    fn enforce(&mut self) -> io::Result<()> {
        if self.plan.is_empty() {
            self.watch = None;
        } else if self.watch.is_none() {
            self.watch = Some(InterfaceWatch::with_routes()?);
        }
        let interface = netlink::find(&self.tun).map_err(io::Error::other)?;
        let index = interface.filter(|found| found.enabled).map(|found| found.index);
        let is_plan_new = self.ruled.take().as_ref() != Some(&self.plan);
        for family in [Family::V4, Family::V6] {
            let table = Table { family, number: table_number(&self.tun) };
            table.set_routes(&self.plan.routes(family, index))?;
            let (installed, wanted) = (table.rules()?, self.plan.rules(family));
            // Their order matters, so all are replaced; the new ones first, to leave no gap.
            if is_plan_new || installed.count() != wanted.len() {
                let added = wanted.into_iter().try_for_each(|rule| table.add_rule(rule));
                installed.remove().and(added)?;
            }
        }
        self.ruled = Some(self.plan.clone());
        Ok(())
    }
}

impl Drop for HostRoutes {
    fn drop(&mut self) {
        let had_routes = !mem::take(&mut self.plan).is_empty();
        if (had_routes || self.is_failing)
            && let Err(cause) = self.enforce()
        {
            warn!("cannot remove the host's routes into {}: {cause}", self.tun);
        }
    }
}

/// Each node on a machine has its own, and finds it again after a restart.
fn table_number(tun: &InterfaceName) -> u32 {
    let hash = tun
        .as_str()
        .bytes()
        .fold(0_u16, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    FIRST_TABLE + u32::from(hash)
}
