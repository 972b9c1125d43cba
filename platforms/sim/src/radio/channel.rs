//! Who senses a transmission, and how strongly.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::layout::Layout;
use super::propagation::{distance_at, fade, path_loss, rician_k};
use crate::NodeId;
use crate::agenda::Micros;
use crate::scenario::{Radio, Track};

/// Fading makes one frame in 20,000 stronger than this many times the mean. Nodes that would need
/// more to sense it are left out.
const MAX_FADE: f64 = 10.0;

#[derive(Clone, Copy)]
pub(super) struct Listener {
    pub(super) node: NodeId,
    /// In units of the weakest signal that can be decoded.
    pub(super) power: f32,
}

/// The listeners of one node, which hold for one step of the layout.
#[derive(Clone, Default)]
struct Footprint {
    step: Option<u64>,
    listeners: Vec<Listener>,
}

pub(super) struct Channel<'a> {
    layout: Layout<'a>,
    loss_at_range: f64,
    weakest_sensed: f32,
    rician_k: Option<f64>,
    footprints: Vec<Footprint>,
    /// The share of frames lost from one node to another, where a fault has set one.
    losses: BTreeMap<(NodeId, NodeId), f64>,
    /// The listeners that fading and faults leave to one frame.
    disturbed: Vec<Listener>,
    random: Rng,
}

impl<'a> Channel<'a> {
    pub(super) fn new(radio: &Radio, tracks: &'a [Track], random: Rng) -> Self {
        let loss_at_range = path_loss(radio.range_m.powi(2));
        let loss_at_sense_range = path_loss(radio.sense_range_m.powi(2));
        let rician_k = rician_k(&radio.fading);
        let reach_m = match rician_k {
            Some(_) => distance_at(loss_at_sense_range * MAX_FADE),
            None => radio.sense_range_m,
        };
        Self {
            layout: Layout::new(tracks, reach_m),
            loss_at_range,
            weakest_sensed: (loss_at_range / loss_at_sense_range) as f32,
            rician_k,
            footprints: vec![Footprint::default(); tracks.len()],
            losses: BTreeMap::new(),
            disturbed: Vec::new(),
            random,
        }
    }

    pub(super) fn set_loss(&mut self, from: NodeId, to: NodeId, loss: f64) {
        match loss > 0.0 {
            true => self.losses.insert((from, to), loss),
            false => self.losses.remove(&(from, to)),
        };
    }

    /// The nodes that sense a frame which `from` begins now.
    pub(super) fn listeners(&mut self, now: Micros, from: NodeId) -> &[Listener] {
        let step = self.layout.advance(now);
        if self.footprints[from.index()].step.replace(step) != Some(step) {
            self.survey(from);
        }
        if self.rician_k.is_none() && self.losses.is_empty() {
            return &self.footprints[from.index()].listeners;
        }
        self.disturb(from);
        &self.disturbed
    }

    fn survey(&mut self, from: NodeId) {
        let listeners = &mut self.footprints[from.index()].listeners;
        listeners.clear();
        self.layout.visit_near(from, |node, distance_squared| {
            let power = (self.loss_at_range / path_loss(distance_squared)) as f32;
            listeners.push(Listener { node, power });
        });
    }

    fn disturb(&mut self, from: NodeId) {
        self.disturbed.clear();
        for &Listener { node, power } in &self.footprints[from.index()].listeners {
            let power = power * self.rician_k.map_or(1.0, |k| fade(k, &mut self.random) as f32);
            let loss = self.losses.get(&(from, node));
            if power >= self.weakest_sensed && loss.is_none_or(|&loss| self.random.f64() >= loss) {
                self.disturbed.push(Listener { node, power });
            }
        }
    }
}
