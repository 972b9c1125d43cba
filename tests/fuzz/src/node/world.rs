//! A few nodes that follow a script, and what must hold of them whatever it says.

use std::collections::{BTreeSet, VecDeque};
use std::mem;
use std::net::IpAddr;
use std::time::Duration;

use hopwise_sim::{NodeId, datagram};
use hopwise_stack::{
    Batch, FrameId, Instant, IpNet, LinkAddress, LinkId, MAX_PACKET_BYTES, Node, TransmitStatus,
};

use super::member;
use super::script::{Addressee, NODES, Step, Who};
use super::setting::Setting;

const FIRST_LINK: LinkId = LinkId::new(0);
const FLIGHT: Duration = Duration::from_micros(200);
/// A long run goes on as a stall after so many, which keeps each input quick.
const MAX_ROUNDS: usize = 40;
/// Far more than the small limits let a node hold.
const MAX_FRAMES_PER_TURN: usize = 5000;
const FRAMES_KEPT: usize = 32;
/// Longer than a node may hold a packet.
const ANY_WAIT: Duration = Duration::from_secs(100);

pub(super) struct World {
    setting: Setting,
    now: Instant,
    nodes: Vec<Node>,
    boots: u8,
    /// Who hears whom: speaker first.
    in_range: BTreeSet<(NodeId, NodeId)>,
    in_flight: VecDeque<Frame>,
    /// Newest first.
    latest: VecDeque<Frame>,
    batch: Batch,
}

#[derive(Clone)]
struct Frame {
    from: NodeId,
    link: LinkId,
    to: LinkAddress,
    id: Option<FrameId>,
    payload: Vec<u8>,
}

impl World {
    /// A line of nodes, unless the stack refuses the setting.
    pub(super) fn new(setting: Setting) -> Option<Self> {
        let hops = (1..NODES).map(|far| (NodeId(far - 1), NodeId(far)));
        let mut world = Self {
            setting,
            now: Instant::default(),
            nodes: Vec::new(),
            boots: 0,
            in_range: hops.flat_map(|(near, far)| [(near, far), (far, near)]).collect(),
            in_flight: VecDeque::new(),
            latest: VecDeque::new(),
            batch: Batch::new(4),
        };
        world.nodes = ids().map(|id| world.boot(id, id)).collect::<Option<_>>()?;
        Some(world)
    }

    pub(super) fn take(&mut self, step: Step) {
        let now = self.now;
        match step {
            Step::Run(span) => self.run(span.get()),
            Step::Stall(span) => self.now = now + span.get(),
            Step::Lose => self.in_flight.clear(),
            Step::Report(status) => {
                if let Some(frame) = self.in_flight.pop_front() {
                    self.report(&frame, status.into());
                }
            }
            Step::Move(Who(speaker), Who(listener)) => {
                if !self.in_range.remove(&(speaker, listener)) {
                    self.in_range.insert((speaker, listener));
                }
            }
            Step::Send { from: Who(from), to, bytes, count, edits } => {
                let to = IpAddr::from(to);
                let source = if to.is_ipv4() { from.ipv4() } else { from.ipv6() };
                let mut packet = datagram::build(source, to, 0, bytes.get());
                edits.apply(&mut packet);
                (0..count.get()).for_each(|_| self.node(from).handle_host_packet(now, &packet));
                self.turn(from);
            }
            // A refusal is as good an outcome as any, here and below.
            Step::Trace(Who(id), target) => _ = self.node(id).start_trace(now, target.into()),
            Step::Announce(Who(id), prefixes) => {
                let prefix =
                    |(address, length): (Addressee, u8)| IpNet::new(address.into(), length);
                let prefixes: Vec<_> =
                    prefixes.into_iter().flat_map(prefix).map(|it| it.trunc()).collect();
                _ = self.node(id).set_announced(now, &prefixes);
            }
            Step::Tamper { place, edits } => {
                if let Some(frame) = pick(&mut self.in_flight, place) {
                    member::rewrite(&mut frame.payload, |contents| edits.apply(contents));
                }
            }
            Step::Replay { age, at: Who(at), from, to, edits } => {
                let Some(mut frame) = pick(&mut self.latest, age).cloned() else { return };
                edits.apply(&mut frame.payload);
                let from = from.map_or(frame.from.link_address(), LinkAddress::from);
                let to = to.map_or(frame.to, LinkAddress::from);
                self.intrude(at, frame.link, (from, to), &frame.payload);
            }
            Step::Forge { at: Who(at), link, from, to, payload } => {
                self.intrude(at, link.id(), (from.into(), to.into()), &payload);
            }
            Step::Position(Who(id), Some(fix)) => {
                self.node(id).handle_position(now, fix.course(), fix.good_for())
            }
            Step::Position(Who(id), None) => self.node(id).handle_position_lost(now),
            Step::PositionAll(fix) => {
                for node in &mut self.nodes {
                    node.handle_position(now, fix.course(), fix.good_for());
                }
            }
            Step::LinkUp(Who(id), link, setting) => {
                self.node(id).handle_link_up(now, link.id(), setting.of(id)).expect("it is valid");
            }
            Step::LinkDown(Who(id), link) => self.node(id).handle_link_down(now, link.id()),
            Step::Restart { node: Who(id), says_goodbye, twin } => {
                if says_goodbye {
                    self.node(id).handle_shutdown(now);
                    self.transmit(id);
                }
                *self.node(id) =
                    self.boot(id, twin.map_or(id, |Who(other)| other)).expect("it started before");
            }
        }
        self.nodes.iter().for_each(check_tables);
    }

    /// Left alone, every node must let go of every packet.
    pub(super) fn check_nothing_leaks(mut self) {
        self.in_range.clear();
        for _ in 0..MAX_ROUNDS {
            self.round();
            self.now = self.now + ANY_WAIT;
            if self.nodes.iter().all(|node| node.packets_held() == 0) {
                return;
            }
        }
        panic!("packets are held for ever: {:#?}", self.nodes);
    }

    fn boot(&mut self, id: NodeId, name: NodeId) -> Option<Node> {
        self.boots += 1;
        let mut node = self.setting.boot(name, self.boots)?;
        node.handle_link_up(self.now, FIRST_LINK, self.setting.link.of(id)).expect("it is valid");
        Some(node)
    }

    fn node(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }

    /// Hands a node a frame that no node sent it. With keys, one that does not open changes nothing.
    fn intrude(
        &mut self,
        at: NodeId,
        link: LinkId,
        (from, to): (LinkAddress, LinkAddress),
        payload: &[u8],
    ) {
        let (now, node) = (self.now, self.node(at));
        let state =
            |node: &Node| (node.neighbours(now), node.routes(now), node.tables(), node.poll_at());
        let before = (node.is_sealed() && member::open(payload).is_none()).then(|| state(node));
        node.handle_frame(now, link, from, to, payload);
        assert!(before.is_none_or(|before| before == state(node)), "a forgery changed {at}");
    }

    fn run(&mut self, span: Duration) {
        let end = self.now + span;
        for _ in 0..MAX_ROUNDS {
            self.round();
            let arrival = self.in_flight.front().map(|_| self.now + FLIGHT);
            match self.nodes.iter().filter_map(Node::poll_at).chain(arrival).min() {
                Some(next) if next < end => self.now = next,
                _ => break,
            }
        }
        self.now = end;
    }

    /// Lands the frames that are on their way, and gives each node a turn.
    fn round(&mut self) {
        let now = self.now;
        for frame in mem::take(&mut self.in_flight) {
            let Frame { from, link, to, ref payload, .. } = frame;
            let mut status = match to {
                LinkAddress::Broadcast => TransmitStatus::Unknown,
                _ => TransmitStatus::Failed { retries: 6 },
            };
            for listener in ids().filter(|&listener| self.in_range.contains(&(from, listener))) {
                let node = &mut self.nodes[listener.index()];
                node.handle_frame(now, link, from.link_address(), to, payload);
                if to == listener.link_address() {
                    status = TransmitStatus::Acknowledged { retries: 0 };
                }
            }
            self.report(&frame, status);
        }
        ids().for_each(|id| self.turn(id));
    }

    fn report(&mut self, frame: &Frame, status: TransmitStatus) {
        if let Some(id) = frame.id {
            self.nodes[frame.from.index()].handle_transmit_status(self.now, frame.link, id, status);
        }
    }

    fn turn(&mut self, id: NodeId) {
        let now = self.now;
        self.node(id).handle_timeout(now);
        self.transmit(id);
        let node = self.node(id);
        check_tables(node);
        while node.poll_host_packet(&mut [0; MAX_PACKET_BYTES]).is_some() {}
        while node.poll_trace().is_some() {}
        while node.poll_event().is_some() {}
        assert!(node.poll_at().is_none_or(|at| at > now), "{id} would spin at {now:?}: {node:#?}");
    }

    fn transmit(&mut self, from: NodeId) {
        let before = self.in_flight.len();
        loop {
            self.nodes[from.index()].poll_transmit(self.now, &mut self.batch);
            for sent in self.batch.iter() {
                let (link, to, id, payload) = (sent.link, sent.to, sent.id, sent.payload.to_vec());
                let frame = Frame { from, link, to, id, payload };
                self.latest.push_front(frame.clone());
                self.in_flight.push_back(frame);
            }
            self.latest.truncate(FRAMES_KEPT);
            assert!(self.in_flight.len() - before < MAX_FRAMES_PER_TURN, "{from} sends for ever");
            if !self.batch.is_full() {
                break;
            }
        }
    }
}

fn ids() -> impl Iterator<Item = NodeId> {
    (0..NODES).map(NodeId)
}

fn pick(frames: &mut VecDeque<Frame>, place: u8) -> Option<&mut Frame> {
    frames.get_mut(usize::from(place).checked_rem(frames.len())?)
}

fn check_tables(node: &Node) {
    for table in node.tables() {
        assert!(table.entries <= table.limit, "{table:?}");
    }
}
