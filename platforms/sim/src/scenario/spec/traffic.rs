//! The `[traffic]` table.

use std::time::Duration;

use super::Entry;
use crate::input::limits::{self, Limit, MOST_FLOWS, MOST_PACKETS, PACKET_RATE, PAYLOAD};
use crate::input::{InputError, read_flows};
use crate::scenario::random::{DRAIN_TIME, RandomFlows};
use crate::scenario::{Flow, Traffic};

const KEYS: &[&str] = &["file", "flows", "sources", "rate_pps", "bytes", "mean_length"];
const SOURCES: Limit = Limit::new(0.0, 100_000.0, "").whole();
const MEAN_LENGTH: Limit = Limit::new(1.0, 1e9, " s");
const TCP_BYTES: Limit = Limit::new(1.0, 1e15, " bytes").whole();
/// The stop of a listed flow that has none, until the run's duration is known.
const NEVER: Duration = Duration::MAX;

type Reader = fn(&Entry) -> Result<Traffic, InputError>;

/// The traffic, as far as it is known without the run's duration.
pub(super) struct Plan<'a> {
    table: Entry<'a>,
    listed: Vec<Flow>,
    random: Option<RandomFlows>,
}

impl<'a> Plan<'a> {
    pub(super) fn read(
        table: &Entry<'a>,
        nodes: usize,
        has_load: bool,
    ) -> Result<Self, InputError> {
        table.allow(KEYS)?;
        let mut listed =
            table.get("file").or(Vec::new(), |file| read_flows(&file.path()?, nodes))?;
        for flow in table.get("flows").items()? {
            listed.push(listed_flow(&flow, nodes)?);
        }
        Ok(Self { table: table.clone(), listed, random: random_flows(table, nodes, has_load)? })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.listed.is_empty() && self.random.is_none()
    }

    /// Time for every flow to stop and its packets to arrive, if they all have a stop.
    pub(super) fn natural_duration(&self) -> Option<Duration> {
        let last_stop = self.listed.iter().map(|flow| flow.stop).max()?;
        last_stop.checked_add(DRAIN_TIME).filter(|_| self.random.is_none())
    }

    /// The flows, cut off at the end of the run.
    pub(super) fn flows(
        self,
        nodes: usize,
        duration: Duration,
        seed: u64,
    ) -> Result<Vec<Flow>, InputError> {
        let mut flows = self.listed;
        flows.iter_mut().for_each(|flow| flow.stop = flow.stop.min(duration));
        flows.retain(|flow| flow.start < flow.stop);
        if let Some(random) = &self.random {
            flows.extend(random.flows(nodes, duration, seed).take(MOST_FLOWS + 1));
        }
        if flows.len() > MOST_FLOWS || flows.iter().map(packets).sum::<f64>() > MOST_PACKETS {
            return Err(self.table.error(format!(
                "is over the limit of {MOST_FLOWS} flows or {MOST_PACKETS} packets; \
                 use less, or a shorter run"
            )));
        }
        Ok(flows)
    }
}

/// TCP is not counted, since it sends only what the air can carry.
fn packets(flow: &Flow) -> f64 {
    match flow.traffic {
        Traffic::Cbr { packets_per_second, .. } => {
            packets_per_second * (flow.stop - flow.start).as_secs_f64()
        }
        Traffic::Tcp { .. } => 0.0,
    }
}

fn listed_flow(flow: &Entry, nodes: usize) -> Result<Flow, InputError> {
    const CBR: Reader = |flow| {
        flow.allow(&["kind", "src", "dst", "start", "stop", "rate_pps", "bytes"])?;
        cbr(flow)
    };
    let read = flow.get("kind").or(CBR, |kind| kind.choice(&[("cbr", CBR), ("tcp", tcp)]))?;
    let listed = Flow {
        traffic: read(flow)?,
        from: flow.get("src").node(nodes)?,
        to: flow.get("dst").node(nodes)?,
        start: flow.get("start").or(Duration::ZERO, Entry::time)?,
        stop: flow.get("stop").or(NEVER, Entry::time)?,
    };
    limits::flow(listed).map_err(|cause| flow.error(cause))
}

fn cbr(table: &Entry) -> Result<Traffic, InputError> {
    Ok(Traffic::Cbr {
        packets_per_second: table.get("rate_pps").number_or(4.0, PACKET_RATE)?,
        bytes: table.get("bytes").number_or(512.0, PAYLOAD)? as usize,
    })
}

fn tcp(flow: &Entry) -> Result<Traffic, InputError> {
    flow.allow(&["kind", "src", "dst", "start", "stop", "bytes"])?;
    let bytes = flow.get("bytes").or(None, |bytes| Ok(Some(bytes.number(TCP_BYTES)? as u64)))?;
    Ok(Traffic::Tcp { bytes })
}

/// A scenario with no other traffic gets a few random ones.
fn random_flows(
    table: &Entry,
    nodes: usize,
    has_load: bool,
) -> Result<Option<RandomFlows>, InputError> {
    let entry = table.get("sources");
    let has_traffic = has_load || table.get("file").is_given() || table.get("flows").is_given();
    if !entry.is_given() && has_traffic {
        let keys = ["rate_pps", "bytes", "mean_length"].map(|key| table.get(key));
        return match keys.iter().find(|key| key.is_given()) {
            Some(idle) => Err(idle.error("is only for random flows, which need `sources`")),
            None => Ok(None),
        };
    }
    let random = RandomFlows {
        sources: entry.number_or(5.0, SOURCES)? as usize,
        mean_length_s: table.get("mean_length").number_or(100.0, MEAN_LENGTH)?,
        traffic: cbr(table)?,
    };
    if random.sources > 0 && nodes < 2 {
        return Err(entry.error("must be 0, since there is only one node"));
    }
    Ok(Some(random).filter(|random| random.sources > 0))
}
