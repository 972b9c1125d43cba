//! TCP flows, between smoltcp sockets on top of the stacks.

use std::collections::BTreeMap;

use hopwise_stack::{Instant, MAX_PACKET_BYTES, Node};
use smoltcp::iface::SocketHandle;
use smoltcp::socket::{tcp, udp};

use super::{World, micros};
use crate::agenda::Micros;
use crate::scenario::{Flow, Traffic};
use crate::{Host, NodeId, TcpOutcome, datagram};

/// Each way, which is also the largest window.
const BUFFER_BYTES: usize = 32 * 1024;
const FIRST_PORT: u16 = 1024;

/// How far one TCP flow has come.
struct Transfer {
    size: u64,
    written: u64,
    received: u64,
    completed_at: Option<Micros>,
}

/// By the flow's place in the scenario.
pub(super) struct Transfers(BTreeMap<usize, Transfer>);

impl Transfers {
    pub(super) fn new(flows: &[Flow]) -> Self {
        let transfers = flows.iter().enumerate().filter_map(|(place, flow)| {
            let Traffic::Tcp { bytes } = flow.traffic else { return None };
            let size = bytes.unwrap_or(u64::MAX);
            Some((place, Transfer { size, written: 0, received: 0, completed_at: None }))
        });
        Self(transfers.collect())
    }

    pub(super) fn outcomes(&self, flows: &[Flow], end: Micros) -> Vec<TcpOutcome> {
        let outcome = |(&place, transfer): (&usize, &Transfer)| {
            let Flow { from, to, start, stop, .. } = flows[place];
            let until = transfer.completed_at.unwrap_or(micros(stop).min(end));
            let span = until.saturating_sub(micros(start)).max(1);
            let goodput_kbit_s = transfer.received as f64 * 8e3 / span as f64;
            TcpOutcome { from: from.0, to: to.0, bytes_received: transfer.received, goodput_kbit_s }
        };
        self.0.iter().map(outcome).collect()
    }
}

impl Transfer {
    fn write(&mut self, socket: &mut tcp::Socket<'_>) {
        while self.written < self.size && socket.can_send() {
            let left = usize::try_from(self.size - self.written).unwrap_or(usize::MAX);
            let written = socket.send(|room| (room.len().min(left), room.len().min(left)));
            self.written += written.expect("it can send") as u64;
        }
    }

    fn read(&mut self, now: Instant, socket: &mut tcp::Socket<'_>) {
        while socket.can_recv() {
            let read = socket.recv(|bytes| (bytes.len(), bytes.len()));
            self.received += read.expect("it can receive") as u64;
        }
        if self.received == self.size {
            self.completed_at.get_or_insert(now.as_micros());
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Sender,
    Receiver,
}

/// One end of a TCP flow.
struct End {
    flow: usize,
    role: Role,
    socket: SocketHandle,
}

/// A node's smoltcp, which takes all of its packets.
pub(super) struct TcpHost {
    host: Host,
    /// Where CBR packets arrive.
    sink: SocketHandle,
    ends: Vec<End>,
}

impl TcpHost {
    fn new(stack: &mut Node, now: Instant, seed: u64) -> Self {
        // A turn brings one packet at most.
        let buffer =
            |bytes| udp::PacketBuffer::new(vec![udp::PacketMetadata::EMPTY; 2], vec![0; bytes]);
        let mut sink = udp::Socket::new(buffer(2 * MAX_PACKET_BYTES), buffer(0));
        sink.bind(datagram::DISCARD_PORT).expect("the socket is new");
        let mut host = Host::new(stack, now, seed);
        let sink = host.sockets.add(sink);
        Self { host, sink, ends: Vec::new() }
    }

    fn open(&mut self, flow: usize, role: Role, receiver: NodeId) {
        let buffer = || tcp::SocketBuffer::new(vec![0; BUFFER_BYTES]);
        let mut socket = tcp::Socket::new(buffer(), buffer());
        socket.set_congestion_control(tcp::CongestionControl::Reno);
        let port = FIRST_PORT + (flow % usize::from(u16::MAX - FIRST_PORT)) as u16;
        match role {
            Role::Receiver => socket.listen(port).expect("the socket is new"),
            Role::Sender => socket
                .connect(self.host.interface.context(), (receiver.ipv4(), port), port)
                .expect("the socket is new"),
        }
        self.ends.push(End { flow, role, socket: self.host.sockets.add(socket) });
    }

    fn close(&mut self, flow: usize) {
        for end in self.ends.extract_if(.., |end| end.flow == flow) {
            self.host.sockets.remove(end.socket);
        }
    }

    /// Exchanges packets with the stack. The serial numbers of CBR packets go to `deliver`.
    pub(super) fn run(
        &mut self,
        now: Instant,
        stack: &mut Node,
        transfers: &mut Transfers,
        mut deliver: impl FnMut(u32),
    ) {
        self.host.poll(now, stack);
        let sink = self.host.sockets.get_mut::<udp::Socket<'_>>(self.sink);
        while let Ok((payload, _)) = sink.recv() {
            datagram::serial_in(payload).into_iter().for_each(&mut deliver);
        }
        for end in &self.ends {
            let transfer = transfers.0.get_mut(&end.flow).expect("it is a TCP flow");
            match end.role {
                Role::Sender => transfer.write(self.host.sockets.get_mut(end.socket)),
                Role::Receiver => transfer.read(now, self.host.sockets.get_mut(end.socket)),
            }
        }
    }

    pub(super) fn poll_at(&mut self, now: Instant) -> Option<Instant> {
        self.host.poll_at(now)
    }
}

impl World<'_> {
    /// Opens a flow's sockets on those of its ends that are running. A restart does not reopen them.
    pub(super) fn connect(&mut self, flow: usize) {
        let Flow { from, to, .. } = self.scenario.flows[flow];
        let now = self.instant();
        for (node, role) in [(to, Role::Receiver), (from, Role::Sender)] {
            let Some(machine) = &mut self.machines[node.index()] else { continue };
            let start = || Box::new(TcpHost::new(&mut machine.stack, now, self.random.u64(..)));
            machine.tcp.get_or_insert_with(start).open(flow, role, to);
            self.turn(node);
        }
    }

    pub(super) fn disconnect(&mut self, flow: usize) {
        let Flow { from, to, .. } = self.scenario.flows[flow];
        for node in [from, to] {
            if let Some(tcp) = self.machines[node.index()].as_mut().and_then(|it| it.tcp.as_mut()) {
                tcp.close(flow);
            }
        }
    }
}
