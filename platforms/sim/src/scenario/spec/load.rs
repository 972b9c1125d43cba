//! The `[load]` table.

use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use hopwise_stack::IpNet;

use super::Entry;
use crate::NodeId;
use crate::input::limits::{self, DURATION};
use crate::input::{Capture, InputError, quoted, read_capture};
use crate::scenario::load::{Load, Pins, place_hosts};
use crate::scenario::random::DRAIN_TIME;

/// The load, as far as it is known without the run's duration.
pub(super) struct LoadPlan {
    path: PathBuf,
    capture: Capture,
    /// One for each host.
    nodes: Vec<NodeId>,
    start: Duration,
}

impl LoadPlan {
    pub(super) fn read(table: &Entry, nodes: usize) -> Result<Self, InputError> {
        table.allow(&["file", "hosts", "start"])?;
        let start = table.get("start").or(Duration::ZERO, Entry::time)?;
        let (pins, path) = (pins(&table.get("hosts"), nodes)?, table.get("file").path()?);
        let capture = read_capture(&path)?;
        let nodes = place_hosts(&capture, &pins, nodes).map_err(|idle| {
            let (path, example) = (path.display(), capture.hosts[0]);
            let cause = format!("names {idle}, but {path} has no such host; one is {example}");
            table.get("hosts").error(cause)
        })?;
        Ok(Self { path, capture, nodes, start })
    }

    /// Time for the last packet to leave and arrive.
    pub(super) fn natural_duration(&self) -> Result<Duration, InputError> {
        let last = self.capture.packets.last().map_or(Duration::ZERO, |packet| packet.at);
        let end = last.saturating_add(self.start + DRAIN_TIME);
        DURATION.check(end.as_secs_f64()).map(|_| end).map_err(|cause| {
            let cause = format!("needs a `duration`, since the time to play all of it {cause}");
            InputError::in_file(&self.path, cause)
        })
    }

    /// The load, cut off at the end of the run.
    pub(super) fn load(self, duration: Duration) -> Result<Load, InputError> {
        Load::new(self.capture, &self.nodes, self.start, duration)
            .map_err(|cause| InputError::in_file(&self.path, cause))
    }
}

fn pins(list: &Entry, nodes: usize) -> Result<Pins, InputError> {
    let mut pins = Pins::new();
    for item in list.items()? {
        let text = item.text()?;
        let (hosts, number) = parse_pin(text).ok_or_else(|| {
            let form = "an address or a prefix, and a node, as in 192.0.2.7=3";
            item.error(format!("must be {form}, not {}", quoted(text)))
        })?;
        let node = limits::node(number, nodes).map_err(|cause| item.error(cause))?;
        if pins.insert(hosts, node).is_some_and(|earlier| earlier != node) {
            return Err(item.error(format!("puts {hosts} on a second node")));
        }
    }
    Ok(pins)
}

fn parse_pin(text: &str) -> Option<(IpNet, f64)> {
    let (hosts, node) = text.split_once('=')?;
    let hosts = hosts.trim();
    let hosts = hosts.parse().or_else(|_| hosts.parse::<IpAddr>().map(IpNet::from)).ok()?;
    Some((hosts.trunc(), node.trim().parse().ok()?))
}
