//! The values that a scenario may have, wherever they are written.

pub(crate) use hopwise_input::Limit;
use hopwise_input::brief;

use crate::NodeId;
use crate::scenario::Flow;

pub(crate) const MOST_NODES: usize = 50_000;
pub(crate) const MOST_FLOWS: usize = 1_000_000;
pub(crate) const MOST_WAYPOINTS: usize = 10_000_000;
pub(crate) const MOST_PACKETS: f64 = 1e8;
pub(crate) const MOST_LOAD_PACKETS: usize = 10_000_000;
pub(crate) const MOST_LOAD_HOSTS: usize = 100_000;
pub(crate) const MOST_SCENARIO_BYTES: usize = 16 << 20;

pub(crate) const TIME: Limit = Limit::new(0.0, 1e9, " s");
pub(crate) const DURATION: Limit = Limit::new(0.001, 1e6, " s");
/// Wide enough for map coordinates.
pub(crate) const COORDINATE: Limit = Limit::new(-1e8, 1e8, " m");
pub(crate) const SPEED: Limit = Limit::new(0.0, 1e9, " m/s");
pub(crate) const PACKET_RATE: Limit = Limit::new(0.000_001, 100_000.0, " packets a second");
/// From a packet's serial number to a full IPv4 packet.
pub(crate) const PAYLOAD: Limit = Limit::new(4.0, 1472.0, " bytes").whole();

/// The node with this number, among so many. The error reads on from the value's name.
pub(crate) fn node(number: f64, nodes: usize) -> Result<NodeId, String> {
    if number.fract() == 0.0 && (0.0..nodes as f64).contains(&number) {
        Ok(NodeId(number as u16))
    } else {
        Err(format!("names node {}, but the nodes are 0 to {}", brief(number), nodes - 1))
    }
}

/// Checks that a flow's parts agree. The error reads on from the flow's name.
pub(crate) fn flow(flow: Flow) -> Result<Flow, String> {
    if flow.from == flow.to {
        Err(format!("goes from node {} to itself", flow.from.0))
    } else if flow.stop < flow.start {
        let (start, stop) = (flow.start.as_secs_f64(), flow.stop.as_secs_f64());
        Err(format!("stops at {stop} s, before it starts at {start} s"))
    } else {
        Ok(flow)
    }
}
