//! The 802.11 MAC on its own, with no stack above it.

mod collisions;
mod ns3;
mod timing;

use hopwise_sim::NodeId;
use hopwise_sim::radio::{Air, Micros, Report};
use hopwise_sim::scenario::{Radio, Track, Waypoint};
use hopwise_stack::TransmitStatus;

const A: NodeId = NodeId(0);
const B: NodeId = NodeId(1);
const C: NodeId = NodeId(2);
const D: NodeId = NodeId(3);

/// A UDP packet with 512 bytes of payload.
const PACKET: [u8; 540] = [0; 540];
/// Long enough after the start for every station to find the medium idle.
const START: Micros = 1000;

fn still_at(x: f64, y: f64) -> Track {
    Track { waypoints: vec![Waypoint { at_s: 0.0, x, y }] }
}

fn line(metres: &[f64]) -> Vec<Track> {
    metres.iter().map(|&x| still_at(x, 0.0)).collect()
}

/// No RTS, and nothing is sensed that cannot be decoded.
fn basic() -> Radio {
    Radio { rts: false, sense_range_m: 275.0, ..Radio::default() }
}

/// Stations, all switched on, and a record of what they have reported.
struct Bench<'a> {
    air: Air<'a>,
    /// When, from whom and at whom.
    received: Vec<(Micros, NodeId, NodeId)>,
    statuses: Vec<(Micros, NodeId, TransmitStatus)>,
}

impl<'a> Bench<'a> {
    fn new(radio: Radio, tracks: &'a [Track], seed: u64) -> Self {
        let mut air = Air::new(&radio, tracks, seed);
        (0..tracks.len()).for_each(|node| air.switch_on(0, NodeId(node as u16), false));
        Self { air, received: Vec::new(), statuses: Vec::new() }
    }

    fn run_until(&mut self, end: Micros) {
        let mut report = Report::default();
        while let Some(now) = self.air.run(end, &mut report) {
            self.received.extend(report.receivers.iter().map(|&node| (now, report.sender, node)));
            self.statuses.extend(report.status.map(|status| (now, report.sender, status)));
        }
    }

    fn send_at(&mut self, at: Micros, from: NodeId, to: impl Into<Option<NodeId>>) {
        self.run_until(at);
        self.air.send(at, from, to.into(), &PACKET);
    }

    fn finish(&mut self) {
        self.run_until(Micros::MAX);
    }

    /// Whose frames a station received.
    fn heard_by(&self, node: NodeId) -> Vec<NodeId> {
        self.received.iter().filter(|each| each.2 == node).map(|each| each.1).collect()
    }

    /// When a station finished with its first frame.
    fn done_at(&self, node: NodeId) -> Micros {
        self.statuses.iter().find(|each| each.1 == node).expect("it has finished").0
    }
}
