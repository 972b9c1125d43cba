//! What a node announces: the prefixes that it was given, less the default routes of a dead uplink.

mod echo;
pub(crate) mod forwarding;
mod pinger;
mod verdict;

use std::io;
use std::net::IpAddr;

use hopwise_stack::IpNet;
use log::{info, warn};

use crate::os::Waker;
use crate::{Settings, report};
use pinger::{Pinger, Round};
use verdict::Verdict;

pub(crate) struct Gateway {
    prefixes: Vec<IpNet>,
    targets: Vec<IpAddr>,
    pinger: Option<Pinger>,
    latest: Round,
    /// Of the uplink's IPv4 side, and then of its IPv6 side.
    verdicts: [Verdict; 2],
}

impl Gateway {
    /// A gateway that starts with a dead uplink must draw no traffic, so it waits for an answer.
    pub(crate) fn start(settings: &Settings, news: &Waker) -> io::Result<Self> {
        let verdict =
            if settings.health_targets.is_empty() { Verdict::ALIVE } else { Verdict::UNKNOWN };
        Self::with(settings, news, [verdict; 2])
    }

    /// The same gateway under new settings. What is known of the uplink still holds.
    pub(crate) fn successor(&self, settings: &Settings, news: &Waker) -> io::Result<Self> {
        let is_checked = !settings.health_targets.is_empty();
        Self::with(settings, news, if is_checked { self.verdicts } else { [Verdict::ALIVE; 2] })
    }

    fn with(settings: &Settings, news: &Waker, verdicts: [Verdict; 2]) -> io::Result<Self> {
        let targets = settings.health_targets.clone();
        let start =
            || Pinger::start(targets.clone(), settings.node.addresses.clone(), news.clone());
        let pinger = (!targets.is_empty()).then(start).transpose()?;
        Ok(Self { prefixes: settings.announced.clone(), targets, pinger, latest: vec![], verdicts })
    }

    pub(crate) fn announced(&self) -> Vec<IpNet> {
        self.prefixes.iter().copied().filter(|&prefix| self.is_announced(prefix)).collect()
    }

    fn is_announced(&self, prefix: IpNet) -> bool {
        prefix.prefix_len() > 0 || self.verdict(prefix).is_alive()
    }

    fn verdict(&self, prefix: IpNet) -> Verdict {
        self.verdicts[usize::from(prefix.addr().is_ipv6())]
    }

    /// Takes the latest round of pings, and says whether that changed what is announced.
    pub(crate) fn poll(&mut self) -> bool {
        let Some(round) = self.pinger.as_ref().and_then(Pinger::poll) else { return false };
        let defaults: Vec<_> = self.prefixes.iter().filter(|each| each.prefix_len() == 0).collect();
        let before: Vec<_> = defaults.iter().map(|&&prefix| self.verdict(prefix).state()).collect();
        for (verdict, is_ipv6) in self.verdicts.iter_mut().zip([false, true]) {
            verdict.count(is_answered(&round, is_ipv6));
        }
        self.latest = round;

        let mut has_changed = false;
        for (&prefix, before) in defaults.into_iter().zip(before) {
            match self.verdict(prefix).state() {
                unchanged if unchanged == before => continue,
                Some(true) => info!("the uplink passes its health check; announcing {prefix}"),
                _ => warn!("the uplink fails its health check; withdrawing {prefix}"),
            }
            has_changed = true;
        }
        has_changed
    }

    pub(crate) fn announcements(&self) -> Vec<report::Announcement> {
        let describe = |&prefix: &IpNet| report::Announcement {
            prefix: prefix.to_string(),
            active: self.is_announced(prefix),
        };
        self.prefixes.iter().map(describe).collect()
    }

    pub(crate) fn health_checks(&self) -> Vec<report::HealthCheck> {
        let describe = |&address: &IpAddr| {
            let latest = self.latest.iter().find(|(target, _)| *target == address);
            report::HealthCheck { address, answered: latest.map(|&(_, answered)| answered) }
        };
        self.targets.iter().map(describe).collect()
    }
}

/// Each family goes by its own targets, or if it has none, by the other's.
fn is_answered(round: &Round, is_ipv6: bool) -> bool {
    let is_own = |target: &IpAddr| target.is_ipv6() == is_ipv6;
    let has_own = round.iter().any(|(target, _)| is_own(target));
    round.iter().any(|(target, answered)| *answered && (is_own(target) || !has_own))
}
