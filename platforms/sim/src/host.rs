//! A node's own IP stack.

use std::time::Duration;

use hopwise_stack::host::{self, MeshDevice};
use hopwise_stack::{Instant, Node};
use smoltcp::iface::{Interface, SocketSet};

/// smoltcp, running on top of a node.
pub struct Host {
    pub interface: Interface,
    pub sockets: SocketSet<'static>,
}

impl Host {
    pub(crate) fn new(node: &mut Node, now: Instant, seed: u64) -> Self {
        let interface = host::interface(node, now, seed).expect("smoltcp holds two addresses");
        Self { interface, sockets: SocketSet::new(Vec::new()) }
    }

    /// Takes the node's packets, and gives it those that the sockets have ready.
    pub(crate) fn poll(&mut self, now: Instant, node: &mut Node) {
        self.interface.poll(now.into(), &mut MeshDevice::new(node, now), &mut self.sockets);
    }

    pub(crate) fn poll_at(&mut self, now: Instant) -> Option<Instant> {
        let delay = self.interface.poll_delay(now.into(), &self.sockets)?;
        Some(now + Duration::from_micros(delay.total_micros()))
    }
}
