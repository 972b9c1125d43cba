//! A mesh in which the test carries each request and reply, so that any can be late or lost, as in
//! the papers' examples. No node is in range of another, but each radio says that its frames arrive.

use hopwise_sim::{Path, Quirk, Sent};

use super::frames::message;
use super::*;

/// Enough for the longest way in any example.
const WIDE_RING: u8 = 5;
/// Longer than a node holds back a request or a reply.
const HESITATION: Duration = ms(150);

pub(crate) struct Script {
    pub(crate) mesh: Mesh,
}

impl Script {
    /// In the `paper` profile, where each hop costs 1 and each message has its own frame.
    pub(crate) fn new(setup: Setup, nodes: u16) -> Self {
        let mut mesh = on_radio(Setup { profile: Profile::Paper, ..setup }).line(nodes);
        (1..nodes).for_each(|id| mesh.cut(NodeId(id - 1), NodeId(id)));
        mesh.ids().for_each(|id| mesh.set_quirk(id, Some(Quirk::AlwaysSucceeds)));
        Self { mesh }
    }

    /// Six nodes, A to F.
    pub(crate) fn of(protocol: Protocol) -> Self {
        println!("{protocol}");
        Self::new(running(protocol, Setup::default()), 6)
    }

    /// Gives a node a packet that it has no route for, and returns its next wide request.
    pub(crate) fn ask(&mut self, from: NodeId, to: NodeId) -> Sent {
        let before = requests(&self.mesh, from).len();
        self.mesh.send(from, to, 1);
        self.mesh.run_until("send a wide request", |mesh| {
            requests(mesh, from)[before..].iter().any(|&(_, hop_limit)| hop_limit >= WIDE_RING)
        });
        let (asked_at, _) = *requests(&self.mesh, from).last().unwrap();
        let frames = self.mesh.frames();
        let since = frames.partition_point(|frame| frame.at.as_micros() / 1000 < asked_at);
        self.next_word(from, since).expect("the request is sent")
    }

    /// Hands a node a frame, and returns the request or reply that it sends next, if it does.
    pub(crate) fn pass(&mut self, frame: &Sent, to: NodeId) -> Option<Sent> {
        let since = self.mesh.frames().len();
        self.mesh.inject(to, frame);
        self.next_word(to, since)
    }

    /// Passes a frame along nodes that must each react, and returns what the last one sends.
    #[track_caller]
    pub(crate) fn carry(&mut self, frame: &Sent, way: &[NodeId]) -> Sent {
        let mut frame = frame.clone();
        for &id in way {
            let Some(next) = self.pass(&frame, id) else { panic!("{id} says nothing") };
            frame = next;
        }
        frame
    }

    /// Carries a request along a way whose last node answers, and the reply back to its origin.
    #[track_caller]
    pub(crate) fn there_and_back(&mut self, request: &Sent, way: &[NodeId]) {
        let reply = self.carry(request, way);
        assert!(is_reply(&reply), "{} does not answer", reply.from);
        let back = Vec::from_iter(way.iter().rev().skip(1).copied());
        let reply = self.carry(&reply, &back);
        self.mesh.inject(request.from, &reply);
        self.mesh.run_for(ms(1));
    }

    /// Has the first node of a path find the last one that way.
    #[track_caller]
    pub(crate) fn discover(&mut self, path: &[NodeId]) {
        let destination = *path.last().unwrap();
        let request = self.ask(path[0], destination);
        self.there_and_back(&request, &path[1..]);
        for hop in path.windows(2) {
            assert_eq!(self.mesh.successors(hop[0], destination), [hop[1]]);
        }
    }

    /// Makes a node's next hop fail. Nobody hears its route error.
    #[track_caller]
    pub(crate) fn lose_route(&mut self, id: NodeId, to: NodeId) {
        self.mesh.run_for(ms(10));
        self.mesh.set_quirk(id, None);
        self.mesh.send(id, to, 1);
        self.mesh.run_for(Duration::ZERO);
        self.mesh.set_quirk(id, Some(Quirk::AlwaysSucceeds));
        self.mesh.run_for(ms(10));
        assert_eq!(self.mesh.successors(id, to), []);
    }

    /// Lets the nodes carry on by themselves, over these links.
    pub(crate) fn release(self, links: &[(NodeId, NodeId)]) -> Mesh {
        let mut mesh = self.mesh;
        mesh.ids().for_each(|id| mesh.set_quirk(id, None));
        links.iter().for_each(|&(a, b)| mesh.connect(a, b, Path::default()));
        mesh
    }

    pub(crate) fn label(&self, id: NodeId, to: NodeId) -> String {
        self.mesh.node(id).route(self.mesh.now(), to.ipv4()).unwrap().label.unwrap()
    }

    fn next_word(&mut self, id: NodeId, since: usize) -> Option<Sent> {
        let is_word = |it: &&Sent| it.from == id && (is_request(it) || is_reply(it));
        (0..HESITATION.as_millis()).find_map(|_| {
            self.mesh.run_for(ms(1));
            self.mesh.frames()[since..].iter().find(is_word).cloned()
        })
    }
}

pub(crate) fn is_request(frame: &Sent) -> bool {
    message(frame, MessageKind::Request).is_some()
}

pub(crate) fn is_reply(frame: &Sent) -> bool {
    message(frame, MessageKind::Reply).is_some()
}
