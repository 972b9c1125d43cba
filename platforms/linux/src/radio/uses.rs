//! What a set-up would put an end to.

use std::io;
use std::net::IpAddr;

use super::look::Sibling;
use super::nl80211::Role;
use super::survey::Survey;
use super::{Channel, Mode, NETWORK, list, listeners};
use crate::os::netlink::{inventory, routes};

/// Everything that the interface, or its radio, could not go on doing if it were set up on
/// `channel`. Each is a clause about the interface.
pub(super) fn of(survey: &Survey, channel: Option<Channel>) -> io::Result<Vec<String>> {
    let index = survey.index();
    let mut uses = Vec::from_iter(network(survey));

    let mut addresses = inventory::addresses(index)?;
    // The kernel gives one of these to any interface that is up.
    addresses.retain(|address| !matches!(address, IpAddr::V6(ip) if ip.is_unicast_link_local()));
    if !addresses.is_empty() {
        uses.push(format!("it has the address {}", list(addresses)));
    }
    if routes::lead_through(index)? {
        uses.push("routes lead through it".to_owned());
    }
    if let Some(master) = survey.link.master {
        uses.push(format!("it is a port of {}", inventory::link(master)?.name));
    }
    let running = survey.on_top()?.into_iter().filter(|link| link.interface.enabled);
    uses.extend(running.map(|link| format!("{} runs on top of it", link.name)));
    uses.extend(listeners::of(index).iter().map(|program| format!("{program} has it open")));
    uses.extend(rivals(survey, channel).map(|Sibling { wireless, .. }| {
        let place = wireless.mhz.map(|mhz| format!(" on {mhz} MHz")).unwrap_or_default();
        format!("its radio also serves {}, in {} mode{place}", wireless.name, wireless.role.name())
    }));
    Ok(uses)
}

fn network(Survey { wireless, radio, .. }: &Survey) -> Option<String> {
    match (wireless.role, radio.network.as_deref()) {
        (Role::Usable(_), Some(NETWORK)) => None,
        (Role::Usable(Mode::MeshPoint), _) if radio.is_joined => {
            Some("it has joined an 802.11s mesh".to_owned())
        }
        (Role::Usable(_), Some(name)) => Some(format!("it has joined the IBSS {name:?}")),
        (Role::Managed, Some(name)) => Some(format!("it is connected to {name:?}")),
        (Role::Other(mode), Some(name)) => Some(format!("it serves {name:?} in {mode} mode")),
        (Role::Other(mode), None) if radio.is_up => Some(format!("it is up in {mode} mode")),
        _ => None,
    }
}

/// The radio's other interfaces that could not stay as they are if it moved to `channel`.
pub(super) fn rivals(survey: &Survey, channel: Option<Channel>) -> impl Iterator<Item = &Sibling> {
    let wanted = channel.map(Channel::mhz);
    survey.siblings.iter().filter(move |sibling| {
        let is_rival = if sibling.is_monitor() {
            // A monitor hears whichever channel the radio is on.
            let mhz = sibling.wireless.mhz.or(survey.wireless.mhz);
            sibling.wireless.name != survey.monitor_name() && mhz.is_some() && mhz != wanted
        } else {
            // One with no channel may scan, and keeps a monitor from being tuned.
            sibling.wireless.mhz.is_none() || sibling.wireless.mhz != wanted
        };
        sibling.is_up && is_rival
    })
}
