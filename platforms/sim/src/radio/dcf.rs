//! The distributed coordination function: contend, send, answer, retry.

use std::mem;

use hopwise_stack::TransmitStatus;

use super::receiver::Signal;
use super::station::State;
use super::timing::{DIFS, EIFS, Frame, Kind, SIFS};
use super::{Air, Micros, Report};
use crate::NodeId;

impl Air<'_> {
    pub(super) fn handle_timer(&mut self, now: Micros, node: NodeId, report: &mut Report) {
        let backoff = &self.antennas[node.index()].backoff;
        match self.stations[node.index()].state {
            // Frames that freeze a backoff leave its timer alone, so that may run out too soon.
            State::Contending if !backoff.has_ended(now) => {
                return self.agenda.set(node.index(), Some(backoff.ends_at()));
            }
            State::Contending => self.attempt(now, node),
            State::Answering(frame) => self.begin_frame(now, node, frame),
            State::Sending(frame) => self.end_frame(now, node, frame, report),
            State::Awaiting(answer) => self.miss_answer(now, node, answer, report),
            State::Off | State::Idle => unreachable!("its timer is off"),
        }
        self.events += 1;
    }

    /// Waits for the medium, if there is anything to send.
    pub(super) fn contend(&mut self, now: Micros, node: NodeId) {
        if self.stations[node.index()].queue.is_empty() {
            return self.enter(node, State::Idle, None);
        }
        let turn = self.antennas[node.index()].backoff.ends_at().max(now);
        self.enter(node, State::Contending, Some(turn));
    }

    pub(super) fn back_off(&mut self, not_before: Micros, node: NodeId) {
        let slots = self.random.u64(..self.stations[node.index()].attempts.window());
        self.antennas[node.index()].backoff.start(not_before, slots);
    }

    fn attempt(&mut self, now: Micros, node: NodeId) {
        let data = self.stations[node.index()].queue[0].frame;
        let first = if self.uses_rts && data.to.is_some() { self.timing.rts(data) } else { data };
        self.begin_frame(now, node, first);
    }

    fn begin_frame(&mut self, now: Micros, from: NodeId, frame: Frame) {
        let until = now + frame.airtime;
        let own = &mut self.antennas[from.index()];
        own.receiver.deafen(now, from, until);
        own.backoff.freeze(now, until + DIFS);

        let audience = &mut self.stations[from.index()].audience;
        audience.clear();
        for listener in self.channel.listeners(now, from) {
            let antenna = &mut self.antennas[listener.node.index()];
            let signal = Signal { from, power: listener.power, until };
            if antenna.receiver.hear(now, signal, &mut self.capture) {
                antenna.backoff.freeze(now, until + DIFS);
                audience.push(listener.node);
            } else {
                // It may be owed an ACK. As in ns-2, not even a CTS may take that time.
                antenna.backoff.freeze(now, until + EIFS);
                antenna.nav_until = antenna.nav_until.max(until + EIFS);
            }
        }
        self.count(frame);
        self.enter(from, State::Sending(frame), Some(until));
    }

    fn count(&mut self, frame: Frame) {
        *match frame.kind {
            Kind::Rts => &mut self.counts.rts,
            Kind::Cts => &mut self.counts.cts,
            Kind::Data if frame.to.is_some() => &mut self.counts.unicasts,
            Kind::Data => &mut self.counts.broadcasts,
            Kind::Ack => &mut self.counts.acks,
        } += 1;
    }

    fn end_frame(&mut self, now: Micros, from: NodeId, frame: Frame, report: &mut Report) {
        let audience = mem::take(&mut self.stations[from.index()].audience);
        for &node in &audience {
            self.receive(now, node, from, frame, report);
        }
        let sender = &mut self.stations[from.index()];
        sender.audience = audience;
        if !report.receivers.is_empty() {
            (report.sender, report.to) = (from, frame.to);
            report.payload.clone_from(&sender.queue[0].payload);
        }

        let deadline = Some(now + self.timing.patience());
        match frame.kind {
            Kind::Rts => self.enter(from, State::Awaiting(Kind::Cts), deadline),
            Kind::Data if frame.to.is_some() => {
                self.enter(from, State::Awaiting(Kind::Ack), deadline)
            }
            Kind::Data => self.finish(now, from, TransmitStatus::Unknown, report),
            Kind::Cts | Kind::Ack => self.contend(now, from),
        }
    }

    /// Ends a frame at a station that had begun to decode it.
    fn receive(&mut self, now: Micros, node: NodeId, from: NodeId, frame: Frame, out: &mut Report) {
        let antenna = &mut self.antennas[node.index()];
        if !antenna.receiver.has_decoded(from) {
            return antenna.backoff.defer(now + EIFS);
        }
        if frame.to == Some(node) {
            return self.receive_own(now, node, from, frame, out);
        }
        antenna.nav_until = antenna.nav_until.max(now + frame.reserves);
        antenna.backoff.defer(antenna.nav_until + DIFS);
        if frame.kind == Kind::Data {
            let station = &self.stations[node.index()];
            if station.state != State::Off && (frame.to.is_none() || station.overhears) {
                out.receivers.push(node);
            }
        }
    }

    fn receive_own(
        &mut self,
        now: Micros,
        node: NodeId,
        from: NodeId,
        frame: Frame,
        report: &mut Report,
    ) {
        let station = &mut self.stations[node.index()];
        let antenna = &self.antennas[node.index()];
        let is_clear = antenna.nav_until <= now && !antenna.receiver.senses_carrier(now);
        let is_awaited = station.state == State::Awaiting(frame.kind);
        let answer = match frame.kind {
            Kind::Rts if station.is_free() && is_clear => {
                self.timing.answer(Kind::Cts, from, frame)
            }
            Kind::Cts if is_awaited => {
                station.attempts.note_cts();
                station.queue[0].frame
            }
            Kind::Data if station.is_free() => {
                match mem::replace(&mut self.stations[from.index()].attempts.has_arrived, true) {
                    true => self.counts.duplicates += 1,
                    false => report.receivers.push(node),
                }
                self.timing.answer(Kind::Ack, from, frame)
            }
            Kind::Ack if is_awaited => {
                let status = TransmitStatus::Acknowledged { retries: station.attempts.failed };
                return self.finish(now, node, status, report);
            }
            _ => return,
        };
        self.enter(node, State::Answering(answer), Some(now + SIFS));
    }

    fn miss_answer(&mut self, now: Micros, node: NodeId, answer: Kind, report: &mut Report) {
        let attempts = &mut self.stations[node.index()].attempts;
        let retries = attempts.failed;
        if attempts.fail(self.uses_rts && answer == Kind::Ack) {
            self.counts.retries += 1;
            self.back_off(now + DIFS, node);
            self.contend(now, node);
        } else {
            self.counts.failures += 1;
            self.finish(now, node, TransmitStatus::Failed { retries }, report);
        }
    }

    /// Reports on a station's first frame. It then backs off, whether or not it has another.
    fn finish(&mut self, now: Micros, node: NodeId, status: TransmitStatus, report: &mut Report) {
        let station = &mut self.stations[node.index()];
        station.spare = station.queue.pop_front().expect("it was sending a frame").payload;
        station.attempts = Default::default();
        (report.sender, report.status) = (node, Some(status));
        self.back_off(now + DIFS, node);
        self.contend(now, node);
    }
}
