//! A radio in monitor mode: frames are injected, and each comes back with its transmit status.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use hopwise_stack::wifi::Injection;
use hopwise_stack::{Doubt, Instant, Transmit, TransmitStatus};
use log::warn;

use super::radiotap_socket::{Heard, RadiotapSocket};
use super::{DriverQueue, IGNORED_ETHERTYPE};
use crate::link::port::{Inlet, Port};
use crate::radio::Rate;
use crate::{InterfaceName, report};

/// With the first attempt, as many as 802.11 makes by default.
const RETRIES: u8 = 6;
/// No station has this address, so a frame for it must fail.
const NOBODY: [u8; 6] = *b"\x02nobdy";

pub(in crate::link) struct MonitorPort {
    name: InterfaceName,
    socket: RadiotapSocket,
    queue: DriverQueue,
    mac: [u8; 6],
    rate: Rate,
    sequence: u16,
    outgoing: Vec<u8>,
    is_tested: bool,
    always_succeeds: bool,
}

impl MonitorPort {
    pub(in crate::link) fn open(
        name: &InterfaceName,
        index: u32,
        mac: [u8; 6],
        rate: Rate,
    ) -> io::Result<Self> {
        Ok(Self {
            name: name.clone(),
            socket: RadiotapSocket::open(index, mac)?,
            queue: DriverQueue::new(rate),
            mac,
            rate,
            sequence: 0,
            outgoing: Vec::new(),
            is_tested: false,
            always_succeeds: false,
        })
    }

    fn inject(&mut self, to: [u8; 6], retries: u8, ethertype: u16, payload: &[u8]) -> bool {
        self.sequence = (self.sequence + 1) % 4096;
        let (from, sequence, rate) = (self.mac, self.sequence, self.rate.half_mbits());
        self.outgoing.clear();
        Injection { to, from, sequence, rate, retries, ethertype }
            .emit(payload, &mut self.outgoing);
        self.socket.inject(&self.outgoing)
    }
}

impl Port for MonitorPort {
    fn socket(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    fn receive(&mut self, inlet: &mut Inlet<'_>) -> bool {
        match self.socket.receive(inlet.now) {
            None => return false,
            Some(Heard::Frame(frame)) => {
                inlet.frame(frame.transmitter, frame.receiver, frame.ethertype, frame.payload)
            }
            Some(Heard::Status(frame, status)) if frame.receiver == NOBODY => {
                self.always_succeeds = matches!(status, TransmitStatus::Acknowledged { .. });
                if self.always_succeeds {
                    warn!(
                        "link {} reports success for frames that nobody hears; it will rely on acknowledgements",
                        self.name
                    );
                }
            }
            Some(Heard::Status(frame, status)) => {
                if let Some(id) = self.queue.take(inlet.now, frame.receiver.into(), frame.payload) {
                    inlet.status(
                        id,
                        if self.always_succeeds { TransmitStatus::Unknown } else { status },
                    );
                }
            }
            Some(Heard::Nothing) => {}
        }
        true
    }

    fn send(&mut self, now: Instant, to: [u8; 6], frame: &Transmit<'_>) -> bool {
        // The test waits for traffic, since an idle mesh sends nothing.
        self.is_tested = self.is_tested || self.inject(NOBODY, 0, IGNORED_ETHERTYPE, &[0]);
        let retries = if frame.wants_retries { RETRIES } else { 0 };
        let is_taken = self.inject(to, retries, frame.ethertype, frame.payload);
        self.queue.push(now, frame, is_taken);
        is_taken
    }

    fn driver_queue(&self) -> Option<&DriverQueue> {
        Some(&self.queue)
    }

    fn driver_queue_mut(&mut self) -> Option<&mut DriverQueue> {
        Some(&mut self.queue)
    }

    fn doubt(&self) -> Option<Doubt> {
        self.always_succeeds.then_some(Doubt::FalseSuccesses)
    }

    fn describe(&self, link: &mut report::Link) {
        link.retries_from = Some("status".to_owned());
        link.frames_damaged = self.socket.frames_damaged;
        link.frames_repeated = self.socket.frames_repeated;
    }
}
