//! The figures of a run that are averaged over seeds.

use hopwise_sim::Outcome;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    Delivery,
    ControlPerDelivered,
    LatencyMs,
    LoopRatio,
    GoodputKbitS,
    DataHops,
}

impl Metric {
    pub(crate) const ALL: [Self; 6] = [
        Self::Delivery,
        Self::ControlPerDelivered,
        Self::LatencyMs,
        Self::LoopRatio,
        Self::GoodputKbitS,
        Self::DataHops,
    ];

    /// `None` where the run leaves it undefined, as latency is when nothing arrives.
    pub(crate) fn of(self, outcome: &Outcome) -> Option<f64> {
        match self {
            Self::Delivery => outcome.delivery,
            Self::ControlPerDelivered => outcome.control_per_delivered,
            Self::LatencyMs => outcome.latency_ms,
            Self::LoopRatio => outcome.loop_ratio,
            Self::GoodputKbitS => {
                outcome.tcp.iter().map(|flow| flow.goodput_kbit_s).reduce(|a, b| a + b)
            }
            Self::DataHops => outcome.data_hops,
        }
    }

    /// As in JSON and CSV.
    pub fn key(self) -> &'static str {
        match self {
            Self::Delivery => "delivery",
            Self::ControlPerDelivered => "control_per_delivered",
            Self::LatencyMs => "latency_ms",
            Self::LoopRatio => "loop_ratio",
            Self::GoodputKbitS => "goodput_kbit_s",
            Self::DataHops => "data_hops",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Delivery => "Delivery",
            Self::ControlPerDelivered => "Network load",
            Self::LatencyMs => "Latency (ms)",
            Self::LoopRatio => "Loop ratio",
            Self::GoodputKbitS => "TCP goodput (kbit/s)",
            Self::DataHops => "Data hops",
        }
    }

    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Delivery => "The share of application packets that arrived.",
            Self::ControlPerDelivered => "Control frames sent on every hop, per delivered packet.",
            Self::LatencyMs => "The mean one-way delay of delivered packets.",
            Self::LoopRatio => "Times that a packet came back to a node, per packet sent.",
            Self::GoodputKbitS => "What all TCP flows together carried.",
            Self::DataHops => "Data transmissions above the MAC, per delivered packet.",
        }
    }
}
