//! Runs a scenario: unmodified stacks, each with a radio, under scripted traffic and faults.
//!
//! This file moves the clock. [`turn`] drives one stack, [`script`] and [`tcp`] do what the scenario
//! asks, [`gps`] tells nodes where they are, [`ledger`] and [`observer`] follow each packet, and
//! [`summary`] makes figures of it all.

mod cargo;
mod gps;
mod ledger;
mod machine;
mod observer;
mod script;
mod summary;
mod tcp;
mod turn;

use std::mem;
use std::time::Duration;

use fastrand::Rng;
use hopwise_stack::{Batch, MAX_PACKET_BYTES};

use crate::agenda::{Agenda, Micros};
use crate::loops::LoopWatch;
use crate::radio::{Air, Report};
use crate::scenario::Scenario;
use crate::trace::{self, Recorder};
use crate::{CaptureError, Captures, NodeId, Outcome, Trace};
use gps::Receiver;
use ledger::Ledger;
use machine::Machine;
use observer::Observer;
use script::Script;
use summary::Totals;

/// Runs a scenario to its end. The same scenario gives the same outcome.
///
/// # Panics
///
/// If the scenario is not one that [`Spec`](crate::scenario::Spec) could have resolved to.
pub fn run(scenario: &Scenario) -> Outcome {
    let mut world = World::new(scenario, None, Captures::default());
    world.run_in_steps(|_| {});
    world.into_outcome()
}

/// Like [`run`], and writes `captures`, and tells `progress` the simulated time up to 450 times.
pub fn run_observed(
    scenario: &Scenario,
    captures: Captures,
    mut progress: impl FnMut(Duration),
) -> Result<Outcome, CaptureError> {
    let mut world = World::new(scenario, None, captures);
    world.run_in_steps(|world| progress(Duration::from_micros(world.now)));
    for (node, machine) in world.nodes().zip(&mut world.machines) {
        machine.iter_mut().for_each(|machine| world.captures.flush(node, &mut machine.stack));
    }
    mem::take(&mut world.captures).close()?;
    Ok(world.into_outcome())
}

/// The same run as [`run`], with what an animated map needs.
pub fn run_traced(scenario: &Scenario) -> (Outcome, Trace) {
    let mut world = World::new(scenario, Some(Recorder::default()), Captures::default());
    let step = world.run_in_steps(World::end_trace_step);
    let trace = world.recorder.take().unwrap_or_default().finish(step);
    (world.into_outcome(), trace)
}

struct World<'a> {
    scenario: &'a Scenario,
    now: Micros,
    air: Air<'a>,
    /// `None` for a node that is stopped.
    machines: Vec<Option<Machine>>,
    /// The script's timer, which so wins a tie, and then one for each machine.
    agenda: Agenda,
    script: Script,
    receivers: Vec<Receiver>,
    ledger: Ledger,
    observer: Option<Observer<'a>>,
    loops: LoopWatch,
    totals: Totals,
    recorder: Option<Recorder>,
    captures: Captures,
    batch: Batch,
    packet: [u8; MAX_PACKET_BYTES],
    random: Rng,
}

const SCRIPT_TIMER: usize = 0;

fn timer_of(node: NodeId) -> usize {
    node.index() + 1
}

fn micros(duration: Duration) -> Micros {
    duration.as_micros() as Micros
}

fn seconds(micros: Micros) -> f64 {
    micros as f64 / 1e6
}

impl<'a> World<'a> {
    fn new(scenario: &'a Scenario, recorder: Option<Recorder>, captures: Captures) -> Self {
        let nodes = scenario.tracks.len();
        let mut random = Rng::with_seed(scenario.seed);
        let mut world = Self {
            scenario,
            now: 0,
            air: Air::new(&scenario.radio, &scenario.tracks, random.u64(..)),
            machines: (0..nodes).map(|_| None).collect(),
            agenda: Agenda::new(nodes + 1),
            script: Script::new(scenario),
            receivers: Receiver::all(scenario),
            ledger: Ledger::new(nodes),
            observer: scenario.observes_paths.then(|| Observer::new(scenario)),
            loops: LoopWatch::new(nodes),
            totals: Totals::default(),
            recorder,
            captures,
            batch: Batch::new(4),
            packet: [0; MAX_PACKET_BYTES],
            random,
        };
        world.nodes().for_each(|node| world.start(node));
        world.agenda.set(SCRIPT_TIMER, world.script.next_at());
        world
    }

    fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.machines.len()).map(|index| NodeId(index as u16))
    }

    /// Runs to the end, and returns the length of a step.
    fn run_in_steps(&mut self, mut after_step: impl FnMut(&mut Self)) -> Micros {
        let end = micros(self.scenario.duration);
        let step = trace::step_length(end);
        while self.now < end {
            self.run_until(end.min(self.now + step));
            after_step(self);
        }
        step
    }

    /// Does everything that happens before `end`.
    fn run_until(&mut self, end: Micros) {
        let mut report = Report::default();
        loop {
            let timer = self.agenda.first().filter(|&(at, _)| at < end);
            if let Some(now) = self.air.run(timer.map_or(end, |(at, _)| at), &mut report) {
                self.now = now;
                self.handle_report(&report);
                continue;
            }
            let Some((now, timer)) = timer else { break };
            self.now = now;
            self.totals.events += 1;
            match timer {
                SCRIPT_TIMER => self.follow_script(),
                _ => self.wake(NodeId((timer - 1) as u16)),
            }
        }
        self.now = end;
    }

    fn end_trace_step(&mut self) {
        let stopped = self.nodes().filter(|node| self.machines[node.index()].is_none());
        let tally = self.ledger.tally();
        if let Some(recorder) = &mut self.recorder {
            recorder.end_step(stopped, tally.sent, tally.delivered);
        }
    }
}
