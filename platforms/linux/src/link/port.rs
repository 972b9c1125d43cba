//! The packet sockets on one interface, wired or wireless.

use std::net::SocketAddr;
use std::os::fd::BorrowedFd;

use hopwise_stack::{Doubt, FrameId, Instant, LinkId, Node, Transmit, TransmitStatus};

use super::Framing;
use super::wireless::DriverQueue;
use crate::radio::Radio;
use crate::report;

/// None of these methods blocks.
pub(super) trait Port {
    /// The socket that is bound to the link's interface.
    fn socket(&self) -> BorrowedFd<'_>;

    /// Another to wait on.
    fn second_socket(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// Catches up with changes to the radio that do not call for a new port.
    fn follow(&mut self, _radio: &Radio) {}

    /// Reads once from each socket, and says whether there was anything.
    fn receive(&mut self, inlet: &mut Inlet<'_>) -> bool;

    /// Hands a frame to the kernel, and tells whether it was taken.
    fn send(&mut self, now: Instant, to: [u8; 6], frame: &Transmit<'_>) -> bool;

    /// The frames that the stack awaits a status for, if this is a radio.
    fn driver_queue(&self) -> Option<&DriverQueue> {
        None
    }

    fn driver_queue_mut(&mut self) -> Option<&mut DriverQueue> {
        None
    }

    /// What is known against the radio, whichever neighbour it sends to.
    fn doubt(&self) -> Option<Doubt> {
        None
    }

    /// Fills in what only this kind of link knows.
    fn describe(&self, _link: &mut report::Link) {}
}

/// Where a link puts what it reads.
pub(super) struct Inlet<'a> {
    pub(super) node: &'a mut Node,
    pub(super) now: Instant,
    pub(super) link: LinkId,
    pub(super) framing: Framing,
}

impl Inlet<'_> {
    pub(super) fn frame(&mut self, from: [u8; 6], to: [u8; 6], ethertype: u16, payload: &[u8]) {
        if self.framing.takes(ethertype) {
            self.node.handle_frame(self.now, self.link, from.into(), to.into(), payload);
        }
    }

    /// A datagram does not say whether it is a copy of a broadcast, so each counts as sent to `own`.
    pub(super) fn datagram(&mut self, from: SocketAddr, own: SocketAddr, payload: &[u8]) {
        let can_be_answered = from.port() != 0 && !from.ip().is_unspecified();
        if can_be_answered {
            self.node.handle_frame(self.now, self.link, from.into(), own.into(), payload);
        }
    }

    pub(super) fn status(&mut self, frame: FrameId, status: TransmitStatus) {
        self.node.handle_transmit_status(self.now, self.link, frame, status);
    }
}
