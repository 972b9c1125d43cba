//! The `[[faults]]` tables.

use std::time::Duration;

use super::Entry;
use crate::NodeId;
use crate::input::InputError;
use crate::input::limits::Limit;
use crate::scenario::{Fault, FaultKind};

const LOSS: Limit = Limit::new(0.0, 1.0, "");

type Reader = fn(&Entry, usize) -> Result<FaultKind, InputError>;

const KINDS: [(&str, Reader); 3] = [
    ("stop", |fault, nodes| node(fault, nodes).map(FaultKind::Stop)),
    ("restart", |fault, nodes| node(fault, nodes).map(FaultKind::Restart)),
    ("link", link),
];

/// The faults that fall within the run, in order of time.
pub(super) fn read(
    list: &Entry,
    nodes: usize,
    duration: Duration,
) -> Result<Vec<Fault>, InputError> {
    let mut faults = Vec::new();
    for fault in list.items()? {
        let kind = fault.get("kind").choice(&KINDS)?(&fault, nodes)?;
        faults.push(Fault { at: fault.get("at").time()?, kind });
    }
    faults.retain(|fault| fault.at < duration);
    faults.sort_by_key(|fault| fault.at);
    Ok(faults)
}

fn node(fault: &Entry, nodes: usize) -> Result<NodeId, InputError> {
    fault.allow(&["at", "kind", "node"])?;
    fault.get("node").node(nodes)
}

fn link(fault: &Entry, nodes: usize) -> Result<FaultKind, InputError> {
    fault.allow(&["at", "kind", "nodes", "loss", "one_way"])?;
    let ends = fault.get("nodes");
    let [a, b] = ends.pair("[0, 1]")?;
    let (a, b) = (a.node(nodes)?, b.node(nodes)?);
    if a == b {
        return Err(ends.error("must be two different nodes"));
    }
    let loss = fault.get("loss").number_or(1.0, LOSS)?;
    Ok(FaultKind::Link { a, b, loss, one_way: fault.get("one_way").or(false, Entry::flag)? })
}
