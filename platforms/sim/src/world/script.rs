//! What the scenario makes happen: fixes, packets, connections, stops, restarts and link faults.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::machine::Machine;
use super::tcp::Transfers;
use super::{SCRIPT_TIMER, World, micros, timer_of};
use crate::agenda::Micros;
use crate::scenario::{FaultKind, Flow, Scenario, Traffic};
use crate::{NodeId, datagram};

/// Faults and flows are named by their place in the scenario. At one instant, cues go in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cue {
    Fault(usize),
    Locate(NodeId),
    /// A CBR flow's packet of that number, or with 0, the start of a TCP flow.
    Send {
        flow: usize,
        number: u64,
    },
    Disconnect(usize),
    /// The load's packet at that place.
    Play(usize),
}

pub(super) struct Script {
    cues: BinaryHeap<Reverse<(Micros, Cue)>>,
    pub(super) transfers: Transfers,
}

impl Script {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let faults = scenario.faults.iter().enumerate();
        let faults = faults.map(|(place, fault)| (micros(fault.at), Cue::Fault(place)));
        let flows = scenario.flows.iter().enumerate().filter(|(_, flow)| flow.start < flow.stop);
        let flows = flows.map(|(flow, each)| (micros(each.start), Cue::Send { flow, number: 0 }));
        let load = load_cue(scenario, 0);
        let located = (0..scenario.tracks.len()).filter(|_| scenario.given_positions().is_some());
        let fixes = located.map(|node| (0, Cue::Locate(NodeId(node as u16))));
        Self {
            cues: faults.chain(fixes).chain(flows).chain(load).map(Reverse).collect(),
            transfers: Transfers::new(&scenario.flows),
        }
    }

    pub(super) fn next_at(&self) -> Option<Micros> {
        self.cues.peek().map(|&Reverse((at, _))| at)
    }

    fn add(&mut self, at: Micros, cue: Cue) {
        self.cues.push(Reverse((at, cue)));
    }
}

fn load_cue(scenario: &Scenario, place: usize) -> Option<(Micros, Cue)> {
    let packet = scenario.load.as_ref()?.packets.get(place)?;
    Some((micros(packet.at), Cue::Play(place)))
}

impl World<'_> {
    pub(super) fn follow_script(&mut self) {
        match self.script.cues.pop().expect("the script's timer is on").0.1 {
            Cue::Fault(place) => self.apply(self.scenario.faults[place].kind),
            Cue::Locate(node) => {
                if let Some(next) = self.locate(node) {
                    self.script.add(next, Cue::Locate(node));
                }
            }
            Cue::Send { flow, number } => self.continue_flow(flow, number),
            Cue::Disconnect(flow) => self.disconnect(flow),
            Cue::Play(place) => self.play(place),
        }
        self.agenda.set(SCRIPT_TIMER, self.script.next_at());
    }

    fn continue_flow(&mut self, flow: usize, number: u64) {
        let Flow { from, to, start, stop, traffic } = self.scenario.flows[flow];
        match traffic {
            Traffic::Cbr { packets_per_second, bytes } => {
                self.send_datagram(from, to, bytes);
                let number = number + 1;
                let offset = (number as f64 * 1e6 / packets_per_second).round() as Micros;
                let next = micros(start).saturating_add(offset);
                if next < micros(stop) {
                    self.script.add(next, Cue::Send { flow, number });
                }
            }
            Traffic::Tcp { .. } => {
                self.connect(flow);
                self.script.add(micros(stop), Cue::Disconnect(flow));
            }
        }
    }

    fn play(&mut self, place: usize) {
        let packet = self.scenario.load.as_ref().expect("only a load has this cue").packets[place];
        self.send_datagram(packet.from, packet.to, packet.payload_bytes());
        if let Some((at, cue)) = load_cue(self.scenario, place + 1) {
            self.script.add(at, cue);
        }
    }

    /// A stopped node's application sends nothing.
    fn send_datagram(&mut self, from: NodeId, to: NodeId, bytes: usize) {
        if self.ledger.is_audit_due() {
            self.audit();
        }
        let now = self.instant();
        let Some(machine) = &mut self.machines[from.index()] else { return };
        let serial = self.ledger.open(self.now, from, to);
        let packet = datagram::build(from.ipv4(), to.ipv4(), serial, bytes);
        machine.stack.handle_host_packet(now, &packet);
        self.turn(from);
    }

    pub(super) fn audit(&mut self) {
        self.ledger.audit(self.machines.iter().flatten().flat_map(Machine::held));
    }

    fn apply(&mut self, fault: FaultKind) {
        match fault {
            FaultKind::Stop(node) => self.stop(node),
            FaultKind::Restart(node) => {
                self.stop(node);
                self.start(node);
                self.locate(node);
            }
            FaultKind::Link { a, b, loss, one_way } => {
                self.air.set_loss(a, b, loss);
                if !one_way {
                    self.air.set_loss(b, a, loss);
                }
            }
        }
    }

    pub(super) fn start(&mut self, node: NodeId) {
        let machine = Machine::start(
            self.instant(),
            node,
            self.scenario,
            &mut self.random,
            &mut self.captures,
        );
        self.air.switch_on(self.now, node, machine.stack.overhears());
        self.machines[node.index()] = Some(machine);
        self.wake(node);
    }

    /// Stops a node without a word, as a power cut does.
    fn stop(&mut self, node: NodeId) {
        let Some(mut machine) = self.machines[node.index()].take() else { return };
        self.captures.flush(node, &mut machine.stack);
        self.ledger.write_off(node, "node_stopped", machine.held());
        self.totals.count_control(machine.stack.counters());
        self.loops.forget(node);
        self.air.switch_off(node);
        self.agenda.set(timer_of(node), None);
    }
}
