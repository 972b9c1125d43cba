//! The host side of a node that has no TUN.

use hopwise_stack::host::{self, MeshDevice};
use hopwise_stack::{ConfigError, Instant, Node};
use smoltcp::iface::{Interface, SocketSet};

/// Answers pings. It has no sockets, and so no timers for the loop to wake for.
pub(crate) struct Responder {
    interface: Interface,
    sockets: SocketSet<'static>,
}

impl Responder {
    pub(crate) fn new(node: &mut Node, now: Instant, seed: u64) -> Result<Self, ConfigError> {
        Ok(Self {
            interface: host::interface(node, now, seed)?,
            sockets: SocketSet::new(Vec::new()),
        })
    }

    pub(super) fn deliver(&mut self, node: &mut Node, now: Instant) {
        self.interface.poll(now.into(), &mut MeshDevice::new(node, now), &mut self.sockets);
    }
}
