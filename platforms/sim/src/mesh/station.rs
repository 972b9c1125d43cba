//! One machine of a mesh: its stack, its host, and a record of what that host saw.

use hopwise_stack::{Event, Instant, MAX_PACKET_BYTES, Node};

use crate::{Host, datagram};

#[derive(Default)]
pub(super) struct Station {
    /// `None` while it is stopped.
    pub(super) node: Option<Node>,
    /// Without one, the host only collects what it is sent.
    pub(super) host: Option<Host>,
    pub(super) paused_until: Instant,
    /// Whether something has happened since its last turn.
    pub(super) is_woken: bool,
    pub(super) sent: Vec<u32>,
    pub(super) delivered: Vec<u32>,
    pub(super) other_packets: Vec<Vec<u8>>,
    pub(super) events: Vec<Event>,
}

impl Station {
    /// When it next needs a turn.
    pub(super) fn poll_at(&mut self, now: Instant) -> Option<Instant> {
        let stack = self.node.as_ref()?.poll_at();
        let host = self.host.as_mut().and_then(|host| host.poll_at(now));
        let first = [self.is_woken.then_some(now), stack, host].into_iter().flatten().min()?;
        Some(first.max(self.paused_until))
    }

    pub(super) fn run_host(&mut self, now: Instant) {
        let Some(node) = &mut self.node else { return };
        if let Some(host) = &mut self.host {
            return host.poll(now, node);
        }
        let mut buffer = [0; MAX_PACKET_BYTES];
        while let Some(length) = node.poll_host_packet(&mut buffer) {
            match datagram::serial(&buffer[..length]) {
                Some(serial) => self.delivered.push(serial),
                None => self.other_packets.push(buffer[..length].to_vec()),
            }
        }
    }
}
