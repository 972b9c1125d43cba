//! The mistakes that show without looking at the machine, each traced to the setting that has it.

use std::fmt::Display;
use std::net::IpAddr;

use hopwise_position::Source;
use hopwise_stack::{BootId, Config, ConfigError, IpNet, Node};

use super::{Setting, Settings};
use crate::LinkSpec;
use crate::features::{HAS_CAPTURES, HAS_POSITIONS};

const MAX_ROUTES: usize = 256;
const MAX_HEALTH_TARGETS: usize = 8;

/// What is wrong with some [`Settings`], on any machine.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{cause}")]
pub struct Mistake {
    /// The setting to change.
    pub setting: Setting,
    /// The place in that setting's list, from 0.
    pub item: Option<usize>,
    cause: String,
}

impl Mistake {
    /// A mistake in a setting as a whole.
    pub fn new(setting: Setting, cause: impl Display) -> Self {
        Self { setting, item: None, cause: cause.to_string() }
    }
}

impl Settings {
    /// Finds the first mistake, and changes nothing on the machine.
    pub fn check(&self) -> Result<(), Mistake> {
        self.check_node()?;
        self.check_features()?;
        check_list(Setting::Link, &self.links, |links| self.check_links(links))?;
        check_list(Setting::Announce, &self.announced, |prefixes| {
            self.check_host_for(prefixes)?;
            self.node.check_announced(prefixes).map_err(|cause| cause.to_string())
        })?;
        check_list(Setting::Route, &self.routed, |prefixes| self.check_routed(prefixes))?;
        check_list(Setting::Position, &self.position, check_sources)?;
        check_list(Setting::HealthCheck, &self.health_targets, |all| self.check_targets(all))
    }

    /// Finds a change from the `running` settings that a reload cannot make.
    pub fn check_can_replace(&self, running: &Self) -> Result<(), Mistake> {
        let is_stuck = |&setting: &Setting| {
            !setting.is_reloadable() && self.show(setting) != running.show(setting)
        };
        Setting::ALL.into_iter().find(is_stuck).map_or(Ok(()), |setting| {
            let cause = format!("a change of `{setting}` needs a restart; undo it, or restart");
            Err(Mistake::new(setting, cause))
        })
    }

    fn check_node(&self) -> Result<(), Mistake> {
        let try_out = |config| Node::new(config, BootId::new(0), 0).map(drop);
        let with_addresses = |addresses: &[IpNet]| {
            let mut config = Config::new(addresses.to_vec());
            config.protocol = self.node.protocol;
            config
        };
        check_list(Setting::Address, &self.node.addresses, |addresses| {
            match try_out(with_addresses(addresses)) {
                Err(ConfigError::NoAddress) => {
                    Err("a node needs an address, as in --address 10.42.0.1/16".to_owned())
                }
                outcome => outcome.map_err(|cause| cause.to_string()),
            }
        })?;
        // With the addresses in order, what is left to go wrong is a switch.
        let node = self.build_node(Default::default(), 0);
        node.map(drop).map_err(|cause| Mistake::new(Setting::Switch, cause))
    }

    fn check_features(&self) -> Result<(), Mistake> {
        let (setting, feature) = if !HAS_CAPTURES && self.capture.is_some() {
            (Setting::Capture, "captures")
        } else if !HAS_POSITIONS && !self.position.is_empty() {
            (Setting::Position, "positions")
        } else {
            return Ok(());
        };
        let cause = format!(
            "this build has no `{setting}`; build again with the cargo feature `{feature}`"
        );
        Err(Mistake::new(setting, cause))
    }

    fn check_links(&self, links: &[LinkSpec]) -> Result<(), String> {
        if links.is_empty() {
            return Err("a node needs a link, as in --link eth0".to_owned());
        }
        LinkSpec::check_all(links, &self.node).map_err(|cause| cause.to_string())?;
        let mut interfaces = links.iter().filter_map(LinkSpec::interface);
        interfaces.find(|&name| self.tun.as_ref() == Some(name)).map_or(Ok(()), |name| {
            Err(format!("{name} is both a link and the host interface; give --tun another name"))
        })
    }

    fn check_routed(&self, prefixes: &[IpNet]) -> Result<(), String> {
        self.check_host_for(prefixes)?;
        if prefixes.len() > MAX_ROUTES {
            return Err(format!("a node takes at most {MAX_ROUTES} routes; give shorter prefixes"));
        }
        Ok(())
    }

    fn check_host_for(&self, prefixes: &[IpNet]) -> Result<(), String> {
        match (prefixes.first(), &self.tun) {
            (Some(prefix), None) => {
                Err(format!("traffic for {prefix} needs a host interface; do without --no-tun"))
            }
            _ => Ok(()),
        }
    }

    fn check_targets(&self, targets: &[IpAddr]) -> Result<(), String> {
        if targets.len() > MAX_HEALTH_TARGETS {
            return Err(format!("a health check has at most {MAX_HEALTH_TARGETS} targets"));
        }
        targets.iter().try_for_each(|target| {
            if !self.announced.iter().any(|prefix| prefix.prefix_len() == 0) {
                Err("a health check is for a gateway; add --announce 0.0.0.0/0 or ::/0".to_owned())
            } else if self.node.addresses.iter().any(|range| range.contains(target)) {
                Err(format!("{target} is in the mesh; give a host beyond the uplink"))
            } else if target.is_unspecified() || target.is_loopback() || target.is_multicast() {
                Err(format!("{target} says nothing of the uplink; give one host beyond it"))
            } else {
                Ok(())
            }
        })
    }
}

fn check_sources(sources: &[Source]) -> Result<(), String> {
    use Source::{Plan, Receiver};
    match sources {
        [] | [_] | [Plan(_), Receiver(_)] | [Receiver(_), Plan(_)] => Ok(()),
        _ => Err("give --position one source, or a plan together with gpsd or nmea".to_owned()),
    }
}

/// Checks a list, and blames the item with which it first goes wrong.
fn check_list<T>(
    setting: Setting,
    items: &[T],
    check: impl Fn(&[T]) -> Result<(), String>,
) -> Result<(), Mistake> {
    let Err(cause) = check(items) else { return Ok(()) };
    let fault_at = |item| {
        check(&items[..=item]).err().map(|cause| Mistake { setting, item: Some(item), cause })
    };
    Err((0..items.len()).find_map(fault_at).unwrap_or(Mistake::new(setting, cause)))
}
