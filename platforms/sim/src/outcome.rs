//! What a run measured. Nothing in it varies between runs of one seed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The figures of one run. Packets are those of CBR flows and the load, each counted once however
/// many copies of it there were. A ratio is `None` where it would divide by zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub sent: u64,
    pub delivered: u64,
    /// Packets of which no copy is left, and for whose loss a reason is known.
    pub dropped: u64,
    /// Undelivered packets that a node or its radio still held at the end.
    pub queued: u64,
    /// Delivered per sent.
    pub delivery: Option<f64>,
    /// The mean one-way delay of delivered packets.
    pub latency_ms: Option<f64>,
    /// Control frames handed to radios, on every hop, per delivered packet.
    pub control_per_delivered: Option<f64>,
    /// Times that a packet was handed to a radio, per delivered packet.
    pub data_hops: Option<f64>,
    /// Times that a packet came back to a node that it had passed, per packet sent.
    pub loop_ratio: Option<f64>,
    /// Times that a new successor closed a cycle in a destination's successor graph.
    pub table_loops: u64,
    pub control_frames: u64,
    /// The bytes of those frames, with every header above 802.11's.
    pub control_bytes: u64,
    /// By kind of message. Several messages may share a frame.
    pub control: BTreeMap<String, ControlCount>,
    /// Dropped packets, by what became of the last copy.
    pub drops: BTreeMap<String, u64>,
    /// One for each TCP flow, in the scenario's order.
    pub tcp: Vec<TcpOutcome>,
    /// Only where nodes have positions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub foresight: Option<Foresight>,
    /// Only if the scenario observes paths, and a packet arrived.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paths: Option<PathLives>,
    pub mac: MacCounts,
    /// The simulator's work: timers that ran out, and frames that began, ended or reached a stack.
    pub events: u64,
}

/// How much of one kind of control message was sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ControlCount {
    pub messages: u64,
    /// Without the headers of the frames that carried them.
    pub bytes: u64,
}

/// What all nodes did about the predicted lives of routes. [`hopwise_stack::Counters`] has the
/// meanings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Foresight {
    pub min_life_fallbacks: u64,
    pub preemptions: u64,
    pub preemptions_failed: u64,
    pub lifetime_probes: u64,
}

/// Means over the routes that delivered packets took, each judged when its first packet arrived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PathLives {
    /// Times that a packet took another path than the one before it between the same two nodes.
    pub routes: u64,
    /// The time until one of a route's links would break.
    pub life_s: f64,
    /// How much longer the longest-lived path with no more hops would have lasted.
    pub shortfall_s: f64,
    /// The life of the longest-lived path of any length.
    pub longest_life_s: f64,
    /// Hops beyond those of the shortest path.
    pub extra_hops: f64,
}

/// What one TCP flow achieved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TcpOutcome {
    pub from: u16,
    pub to: u16,
    pub bytes_received: u64,
    /// From the flow's start until its last byte arrived, or else until it stopped.
    pub goodput_kbit_s: f64,
}

/// What all radios did. Frames are counted at every attempt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MacCounts {
    pub rts: u64,
    pub cts: u64,
    pub unicasts: u64,
    pub broadcasts: u64,
    pub acks: u64,
    /// Attempts that got no CTS or no ACK, and were followed by another.
    pub retries: u64,
    /// Frames given up at a retry limit.
    pub failures: u64,
    /// Frames that arrived again because their ACK was lost, and were filtered out.
    pub duplicates: u64,
}
