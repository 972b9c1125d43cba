//! Movement and flow files that both simulators read.

use std::fmt::{self, Write};
use std::fs;
use std::path::PathBuf;

use fastrand::Rng;
use tempfile::TempDir;

/// That of 100 nodes in 2200 m by 600 m.
const AREA_PER_NODE: f64 = 13_200.0;
const MEAN_FLOW_S: f64 = 100.0;

type Point = (f64, f64);

/// Random waypoint at 1 to 20 m/s with no pause, and flows of four 512-byte packets a second.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub(super) nodes: usize,
    pub(super) area: Point,
    pub(super) seconds: f64,
    flows_at_once: usize,
    /// How far apart a flow's ends may be when it starts.
    flow_reach_m: f64,
}

/// One setting's files, in a folder that goes when this does.
pub(super) struct Files {
    pub(super) setting: Setting,
    pub(super) movement: PathBuf,
    pub(super) flows: PathBuf,
    pub(super) folder: TempDir,
}

struct Leg {
    start_s: f64,
    from: Point,
    to: Point,
    speed: f64,
}

impl Leg {
    fn end_s(&self) -> f64 {
        self.start_s + distance(self.from, self.to) / self.speed
    }
}

impl Setting {
    pub(super) const fn strip(nodes: usize, area: Point, flows: usize, seconds: f64) -> Self {
        Self { nodes, area, seconds, flows_at_once: flows, flow_reach_m: f64::INFINITY }
    }

    /// The same density of nodes and of traffic at any size. Flows are local, or else the load on
    /// the air would grow with the length of paths.
    pub(super) fn square(nodes: usize, seconds: f64) -> Self {
        let side = (nodes as f64 * AREA_PER_NODE).sqrt();
        Self { nodes, area: (side, side), seconds, flows_at_once: nodes / 20, flow_reach_m: 750.0 }
    }

    pub(super) fn write(self, seed: u64) -> Files {
        let mut random = Rng::with_seed(seed);
        let tracks: Vec<_> = (0..self.nodes).map(|_| self.track(&mut random)).collect();
        let folder = TempDir::new().expect("create a folder");
        let write = |name, text: Result<String, fmt::Error>| {
            let path = folder.path().join(name);
            fs::write(&path, text.expect("format text")).expect("write a scenario's file");
            path
        };
        let movement = write("movement.tcl", movement_text(&tracks));
        let flows = write("flows.csv", self.flows_text(&tracks, &mut random));
        Files { setting: self, movement, flows, folder }
    }

    fn track(&self, random: &mut Rng) -> Vec<Leg> {
        // ns-2 refuses a place on the edge.
        let (width, height) = (self.area.0 - 2.0, self.area.1 - 2.0);
        let place = |random: &mut Rng| (1.0 + random.f64() * width, 1.0 + random.f64() * height);
        let (mut legs, mut start_s, mut from) = (Vec::new(), 0.0, place(random));
        while start_s < self.seconds {
            let leg = Leg { start_s, from, to: place(random), speed: 1.0 + random.f64() * 19.0 };
            (start_s, from) = (leg.end_s(), leg.to);
            legs.push(leg);
        }
        legs
    }

    fn flows_text(&self, tracks: &[Vec<Leg>], random: &mut Rng) -> Result<String, fmt::Error> {
        let mut text = String::from("src,dst,start_s,stop_s,rate_pps,bytes\n");
        let last_stop = self.seconds - 5.0;
        for _ in 0..self.flows_at_once {
            let mut start = 1.0 + random.f64() * 9.0;
            while start + 1.0 < last_stop {
                let (from, to) = self.pair(tracks, start, random);
                let stop = last_stop.min(start + 1.0 - MEAN_FLOW_S * (1.0 - random.f64()).ln());
                writeln!(text, "{from},{to},{start:.3},{stop:.3},4,512")?;
                start = stop;
            }
        }
        Ok(text)
    }

    fn pair(&self, tracks: &[Vec<Leg>], at_s: f64, random: &mut Rng) -> (usize, usize) {
        loop {
            let (from, to) = (random.usize(..self.nodes), random.usize(..self.nodes));
            let apart = distance(position(&tracks[from], at_s), position(&tracks[to], at_s));
            if from != to && apart <= self.flow_reach_m {
                return (from, to);
            }
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} nodes, {} flows, {} s", self.nodes, self.flows_at_once, self.seconds)
    }
}

/// setdest's format, without the lines for its oracle, which would only slow ns-2 down.
fn movement_text(tracks: &[Vec<Leg>]) -> Result<String, fmt::Error> {
    let mut text = String::new();
    for (node, legs) in tracks.iter().enumerate() {
        let (x, y) = legs[0].from;
        writeln!(text, "$node_({node}) set X_ {x}\n$node_({node}) set Y_ {y}")?;
        for Leg { start_s, to: (x, y), speed, .. } in legs {
            writeln!(text, "$ns_ at {start_s} \"$node_({node}) setdest {x} {y} {speed}\"")?;
        }
    }
    Ok(text)
}

fn position(legs: &[Leg], at_s: f64) -> Point {
    let leg = legs.iter().find(|leg| at_s < leg.end_s()).expect("a track outlasts the run");
    let share = (at_s - leg.start_s) / (leg.end_s() - leg.start_s);
    let between = |from: f64, to: f64| from + (to - from) * share;
    (between(leg.from.0, leg.to.0), between(leg.from.1, leg.to.1))
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}
