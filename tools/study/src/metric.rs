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
    ControlFrames,
    Routes,
    RouteLifeS,
    RouteShortfallS,
    ExtraHops,
    FailedPreemptions,
}

impl Metric {
    pub(crate) const ALL: [Self; 12] = [
        Self::Delivery,
        Self::ControlPerDelivered,
        Self::LatencyMs,
        Self::LoopRatio,
        Self::GoodputKbitS,
        Self::DataHops,
        Self::ControlFrames,
        Self::Routes,
        Self::RouteLifeS,
        Self::RouteShortfallS,
        Self::ExtraHops,
        Self::FailedPreemptions,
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
            Self::ControlFrames => Some(outcome.control_frames as f64),
            Self::Routes => outcome.paths.map(|paths| paths.routes as f64),
            Self::RouteLifeS => outcome.paths.map(|paths| paths.life_s),
            Self::RouteShortfallS => outcome.paths.map(|paths| paths.shortfall_s),
            Self::ExtraHops => outcome.paths.map(|paths| paths.extra_hops),
            Self::FailedPreemptions => {
                let counts = outcome.foresight.filter(|counts| counts.preemptions > 0)?;
                Some(counts.preemptions_failed as f64 / counts.preemptions as f64)
            }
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
            Self::ControlFrames => "control_frames",
            Self::Routes => "routes",
            Self::RouteLifeS => "route_life_s",
            Self::RouteShortfallS => "route_shortfall_s",
            Self::ExtraHops => "extra_hops",
            Self::FailedPreemptions => "failed_preemptions",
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
            Self::ControlFrames => "Control frames",
            Self::Routes => "Routes used",
            Self::RouteLifeS => "Route life (s)",
            Self::RouteShortfallS => "Life short of the best (s)",
            Self::ExtraHops => "Extra hops",
            Self::FailedPreemptions => "Failed preemptions",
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
            Self::ControlFrames => "Control frames sent on every hop, in all.",
            Self::Routes => "Times that a flow's packets took a new path.",
            Self::RouteLifeS => "The mean time from a route's first use until it would break.",
            Self::RouteShortfallS => "How much longer the best path with no more hops would last.",
            Self::ExtraHops => "A route's hops beyond those of the shortest path.",
            Self::FailedPreemptions => "The share of preemptions that came to nothing in time.",
        }
    }
}
