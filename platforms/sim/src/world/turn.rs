//! Drives one stack: gives it what its radio reports, and carries out what it asks.

use hopwise_stack::{EventKind, Instant, LinkAddress, TransmitStatus};

use super::cargo::Cargo;
use super::ledger::Loss;
use super::machine::{LINK, Pending};
use super::{World, seconds, timer_of};
use crate::radio::Report;
use crate::{NodeId, datagram};

impl World<'_> {
    pub(super) fn instant(&self) -> Instant {
        Instant::from_micros(self.now)
    }

    pub(super) fn handle_report(&mut self, report: &Report) {
        let sender = self.machines[report.sender.index()].as_ref();
        let cargo = sender.expect("a radio stops with its node").pending[0].cargo;
        if let Some(to) = report.to.filter(|to| report.receivers.contains(to)) {
            self.note_hop(report.sender, to, cargo);
        }
        for &node in &report.receivers {
            self.receive(node, report);
        }
        if let Some(status) = report.status {
            self.report_status(report.sender, status);
        }
    }

    fn note_hop(&mut self, from: NodeId, to: NodeId, cargo: Cargo) {
        if let Some(serial) = cargo.serial() {
            self.ledger.note_hop(serial, from, to);
        }
        if let Some(recorder) = self.recorder.as_mut().filter(|_| cargo != Cargo::Control) {
            recorder.note_hop(from, to);
        }
    }

    fn receive(&mut self, node: NodeId, report: &Report) {
        let now = self.instant();
        let Some(machine) = &mut self.machines[node.index()] else { return };
        let to = report.to.map_or(LinkAddress::Broadcast, NodeId::link_address);
        machine.stack.handle_frame(now, LINK, report.sender.link_address(), to, &report.payload);
        self.totals.events += 1;
        self.turn(node);
    }

    fn report_status(&mut self, node: NodeId, status: TransmitStatus) {
        let now = self.instant();
        let Some(machine) = &mut self.machines[node.index()] else { return };
        let Some(Pending { id, cargo }) = machine.pending.pop_front() else { return };
        if let Some(id) = id {
            machine.stack.handle_transmit_status(now, LINK, id, status);
        }
        let has_failed = matches!(status, TransmitStatus::Failed { .. });
        if let Some(serial) = cargo.serial().filter(|_| !has_failed) {
            self.ledger.release(serial, node);
        }
        self.turn(node);
        // A stack keeps a failed packet, or drops it and says why, unless the status was so long
        // in coming that it took the packet for sent.
        if let Some(serial) = cargo.serial().filter(|_| has_failed) {
            self.explain_loss(node, Loss::Packet(serial), "retry_limit");
        }
    }

    pub(super) fn wake(&mut self, node: NodeId) {
        let now = self.instant();
        if let Some(machine) = &mut self.machines[node.index()] {
            machine.stack.handle_timeout(now);
        }
        self.turn(node);
    }

    /// Collects all that a stack has to give, and sets its timer.
    pub(super) fn turn(&mut self, node: NodeId) {
        self.run_host(node);
        self.transmit(node);
        self.collect_events(node);

        let now = self.instant();
        let next = self.machines[node.index()].as_mut().and_then(|machine| {
            self.captures.finish_turn(node, &mut machine.stack);
            machine.poll_at(now)
        });
        // Time moves on even if a stack keeps asking for another turn at once.
        self.agenda.set(timer_of(node), next.map(|at| at.as_micros().max(self.now + 1)));
    }

    fn run_host(&mut self, node: NodeId) {
        let now = self.instant();
        let Some(machine) = &mut self.machines[node.index()] else { return };
        let mut deliver = |serial| {
            if let Some(observer) = &mut self.observer
                && let Some(path) = self.ledger.path_to(serial, node)
            {
                observer.see(seconds(self.now), path);
            }
            self.ledger.deliver(self.now, serial, node);
        };
        if let Some(tcp) = &mut machine.tcp {
            return tcp.run(now, &mut machine.stack, &mut self.script.transfers, deliver);
        }
        while let Some(length) = machine.stack.poll_host_packet(&mut self.packet) {
            datagram::serial(&self.packet[..length]).into_iter().for_each(&mut deliver);
        }
    }

    fn transmit(&mut self, node: NodeId) {
        let now = self.instant();
        let Some(machine) = &mut self.machines[node.index()] else { return };
        loop {
            machine.stack.poll_transmit(now, &mut self.batch);
            for frame in self.batch.iter() {
                let (to, cargo) = (NodeId::at(frame.to), Cargo::of(frame.payload));
                machine.pending.push_back(Pending { id: frame.id, cargo });
                self.air.send(self.now, node, to, frame.payload);
                self.totals.count_frame(cargo, frame.payload.len());
                if let Some(recorder) = self.recorder.as_mut().filter(|_| to.is_none()) {
                    recorder.note_broadcast(node);
                }
            }
            if !self.batch.is_full() {
                break;
            }
        }
    }

    fn collect_events(&mut self, node: NodeId) {
        while let Some(machine) = &mut self.machines[node.index()]
            && let Some(event) = machine.stack.poll_event()
        {
            if let Some(reason) = event.kind.reason() {
                let loss = event.kind.destination().map_or(Loss::Any, Loss::For);
                self.explain_loss(node, loss, reason.name());
            }
            if let EventKind::SuccessorAdded { .. } | EventKind::SuccessorRemoved { .. } =
                event.kind
            {
                let running = |id: NodeId| Some(&self.machines[id.index()].as_ref()?.stack);
                self.totals.table_loops += u64::from(self.loops.finds_cycle(node, event, running));
            }
        }
    }

    fn explain_loss(&mut self, node: NodeId, loss: Loss, reason: &'static str) {
        let Some(machine) = &self.machines[node.index()] else { return };
        if self.ledger.explain(node, loss, reason, machine.held())
            && let Some(recorder) = &mut self.recorder
        {
            recorder.note_drop(node);
        }
    }
}
