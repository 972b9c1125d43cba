//! Makes calls to a node, and watches what comes of each.

use std::collections::BTreeMap;
use std::iter;
use std::time::Duration;

use hopwise_stack::tape::{Call, Change, KeyPrint, Mark};
use hopwise_stack::{
    Batch, EventKind, Instant, Key, LinkId, MAX_PACKET_BYTES, NeighbourId, Node, RouteReport,
    SuccessorReport,
};

use super::explain::Follower;
use super::script::fault;
use super::timeline::{Timeline, seconds, station};
use super::{Ending, Line, Options, Print, ReplayError, Route, Successor};

/// How often link quality is read, and by how much it must have moved to be told.
const QUALITY_INTERVAL: Duration = Duration::from_millis(100);
const QUALITY_STEP: f32 = 0.1;

/// A node, and the place in the capture at which it takes over.
pub(super) struct Stage {
    pub(super) node: Node,
    pub(super) now: Instant,
    /// What the timeline calls that moment.
    pub(super) elapsed: Duration,
    pub(super) frame: u64,
    pub(super) link_names: BTreeMap<LinkId, String>,
}

pub(super) struct Player<'a> {
    pub(super) node: Node,
    pub(super) timeline: Timeline<'a>,
    options: &'a Options,
    /// One moment, on the node's clock and on the timeline.
    start: (Instant, Duration),
    now: Instant,
    batch: (Batch, usize),
    delivered: Vec<u8>,
    events: Vec<EventKind>,
    /// As last told.
    qualities: BTreeMap<NeighbourId, f32>,
    qualities_read_at: Instant,
    follower: Option<Follower>,
}

impl<'a> Player<'a> {
    /// It follows the packet that comes in the frame `followed`, and then tells of nothing else.
    pub(super) fn new(
        stage: Stage,
        options: &'a Options,
        followed: Option<Follower>,
        print: Print<'a>,
    ) -> Self {
        let mut player = Self {
            node: stage.node.clone(),
            timeline: Timeline::new(&options.addresses, print),
            options,
            start: Default::default(),
            now: stage.now,
            batch: (Batch::new(1), 1),
            delivered: Vec::new(),
            events: Vec::new(),
            qualities: BTreeMap::new(),
            qualities_read_at: stage.now,
            follower: followed,
        };
        player.replace(stage);
        player
    }

    /// Goes on with another node, or another copy of the same.
    pub(super) fn replace(&mut self, Stage { node, now, elapsed, frame, link_names }: Stage) {
        (self.node, self.start, self.now, self.qualities_read_at) =
            (node, (now, elapsed), now, now);
        (self.timeline.time, self.timeline.frame) = (elapsed, frame);
        self.timeline.link_names = link_names;
        self.learn_names();
    }

    pub(super) fn is_after_the_end(&self, elapsed: Duration) -> bool {
        self.options.until.is_some_and(|until| elapsed > until)
            || self.follower.as_ref().is_some_and(Follower::is_done)
    }

    pub(super) fn elapsed_at(&self, now: Instant) -> Duration {
        self.start.1.saturating_add(now.since(self.start.0))
    }

    /// What the latest poll for frames gave.
    pub(super) fn batch(&self) -> &Batch {
        &self.batch.0
    }

    /// What the latest poll for a host's packet gave.
    pub(super) fn delivered(&self) -> &[u8] {
        &self.delivered
    }

    /// Makes a call that the capture shows at `frame`. Time must not run backwards.
    pub(super) fn call(
        &mut self,
        frame: u64,
        now: Instant,
        call: &Call,
        bytes: &[u8],
    ) -> Result<(), ReplayError> {
        (self.timeline.time, self.timeline.frame, self.now) = (self.elapsed_at(now), frame, now);
        self.node.mark_packets(Mark(if bytes.is_empty() { 0 } else { frame }));
        match *call {
            Call::Frame { link, from, to } => self.node.handle_frame(now, link, from, to, bytes),
            Call::Status { link, frame, status } => {
                self.node.handle_transmit_status(now, link, frame, status);
            }
            Call::HostPacket => self.node.handle_host_packet(now, bytes),
            Call::Timeout => self.node.handle_timeout(now),
            Call::PollTransmit { room, .. } => {
                if self.batch.1 != room {
                    self.batch = (Batch::new(room), room);
                }
                self.node.poll_transmit(now, &mut self.batch.0);
            }
            Call::Sent { .. } => {}
            Call::PollHost { room } => {
                self.delivered.resize(room.min(MAX_PACKET_BYTES), 0);
                let length = self.node.poll_host_packet(&mut self.delivered);
                self.delivered.truncate(length.unwrap_or(0));
            }
            Call::Change(ref change) => self.change(change)?,
        }
        self.observe(call, bytes)
    }

    fn change(&mut self, change: &Change) -> Result<(), ReplayError> {
        let (now, frame) = (self.now, self.timeline.frame);
        let refused = |cause| fault(frame, format!("the stack refuses a change: {cause}"));
        let line = match *change {
            Change::LinkUp { link, config } => {
                let is_news = !self.node.origin().links.contains(&(link, config));
                self.node.handle_link_up(now, link, config).map_err(refused)?;
                let (name, mtu) = (self.timeline.link_name(link), config.mtu);
                let line = Line::new("link_up", format!("link {name} is up, with an MTU of {mtu}"));
                is_news.then_some(Line { link: Some(name), ..line })
            }
            Change::LinkDown { link } => {
                let is_news = self.node.origin().links.iter().any(|&(id, _)| id == link);
                self.node.handle_link_down(now, link);
                let name = self.timeline.link_name(link);
                let line = Line::new("link_down", format!("link {name} is down"));
                is_news.then_some(Line { link: Some(name), ..line })
            }
            Change::Announce { ref prefixes } => {
                let before = self.node.announced().to_vec();
                self.node.set_announced(now, prefixes).map_err(refused)?;
                let list = Vec::from_iter(prefixes.iter().map(ToString::to_string)).join(" ");
                let text = format!("announces {}", if list.is_empty() { "nothing" } else { &list });
                (before != self.node.announced()).then(|| Line::new("announce", text))
            }
            Change::Keys { ref prints } => {
                self.node.set_keys(&pick_keys(prints, &self.options.keys)?).map_err(refused)?;
                let list = Vec::from_iter(prints.iter().map(ToString::to_string)).join(" ");
                Some(Line::new("keys", format!("has the keys {list}")))
            }
            Change::Trace { target } => {
                let _ = self.node.start_trace(now, target);
                let line = Line::new("trace", format!("sends a trace to {target}"));
                Some(Line { destination: Some(target), ..line })
            }
            Change::Shutdown {} => {
                self.node.handle_shutdown(now);
                Some(Line::new("shutdown", "says goodbye, and stops"))
            }
        };
        line.filter(|_| self.follower.is_none()).map_or(Ok(()), |line| self.timeline.offer(line))
    }

    fn observe(&mut self, call: &Call, bytes: &[u8]) -> Result<(), ReplayError> {
        self.events.clear();
        self.events.extend(iter::from_fn(|| self.node.poll_event()).map(|event| event.kind));
        let mut neighbours = self.events.iter().filter_map(EventKind::neighbour);
        if neighbours.any(|id| !self.timeline.neighbour_names.contains_key(&station(id))) {
            self.learn_names();
        }
        if let Some(follower) = &mut self.follower {
            let turn = super::explain::Turn {
                now: self.now,
                call,
                has_bytes: !bytes.is_empty(),
                node: &self.node,
                batch: &self.batch.0,
                events: &self.events,
                keys: &self.options.keys,
            };
            follower.observe(&turn, &mut self.timeline)?;
        } else {
            for event in &self.events {
                self.timeline.offer(self.timeline.describe(event))?;
            }
        }
        if self.qualities_read_at + QUALITY_INTERVAL <= self.now {
            self.read_qualities()?;
        }
        Ok(())
    }

    fn learn_names(&mut self) {
        let neighbours = self.node.neighbours(self.now).into_iter();
        let names = neighbours.filter_map(|each| Some((station(each.id), each.node_address?)));
        self.timeline.neighbour_names.extend(names);
    }

    fn read_qualities(&mut self) -> Result<(), ReplayError> {
        self.qualities_read_at = self.now;
        self.timeline.neighbour_names.clear();
        self.learn_names();
        let told = std::mem::take(&mut self.qualities);
        for neighbour in self.node.neighbours(self.now) {
            let (before, quality) = (*told.get(&neighbour.id).unwrap_or(&1.0), neighbour.quality);
            let is_news = (quality - before).abs() >= QUALITY_STEP;
            self.qualities.insert(neighbour.id, if is_news { quality } else { before });
            if is_news && self.follower.is_none() {
                let (name, cost) = (self.timeline.name(station(neighbour.id)), neighbour.cost);
                let verb = if quality < before { "falls" } else { "rises" };
                let percent = quality * 100.0;
                let text =
                    format!("link quality to {name} {verb} to {percent:.0}% (cost {cost:.2})");
                let line = Line { quality: Some(quality), ..Line::new("link_quality", text) };
                self.timeline.offer(self.timeline.about(station(neighbour.id), line))?;
            }
        }
        Ok(())
    }

    /// Says what is left to say, and reads the routes. `trouble` is why the capture was left early.
    pub(super) fn finish(mut self, trouble: Option<ReplayError>) -> Result<Ending, ReplayError> {
        if let Some(error @ ReplayError::Print(_)) = trouble {
            return Err(error);
        }
        self.read_qualities()?;
        let unfinished = self.follower.take().map(|follower| follower.finish(&mut self.timeline));
        let trouble = trouble.or(unfinished.and_then(Result::err));
        let routes = self.node.routes(self.now).into_iter().filter_map(|route| self.route(route));
        let (time_s, routes) = (seconds(self.timeline.time), routes.collect());
        Ok(Ending { time_s, routes, verdict: None, trouble })
    }

    fn route(
        &self,
        RouteReport { destination, label, successors, .. }: RouteReport,
    ) -> Option<Route> {
        let describe = |successor: SuccessorReport| Successor {
            address: self.timeline.neighbour_names.get(&station(successor.neighbour)).copied(),
            link: self.timeline.link_name(successor.neighbour.link),
            link_address: successor.neighbour.address.to_string(),
            label: successor.label,
            hops: successor.hops,
            cost: successor.cost,
            in_use: successor.in_use,
            expires_in_s: seconds(successor.expires.since(self.now)),
        };
        let successors = Vec::from_iter(successors.into_iter().map(describe));
        let is_wanted = |hop: &Successor| {
            self.timeline.wants([Some(destination), hop.address], Some(&hop.link_address))
        };
        successors.iter().any(is_wanted).then_some(Route { destination, label, successors })
    }
}

/// Those of `keys` that a node had. It cannot do without the first, which seals.
pub(super) fn pick_keys(prints: &[KeyPrint], keys: &[Key]) -> Result<Vec<Key>, ReplayError> {
    let find = |&print: &KeyPrint| keys.iter().find(|key| key.print() == print).cloned();
    match prints.first() {
        Some(first) if find(first).is_none() => Err(ReplayError::LacksKey(*first)),
        _ => Ok(prints.iter().filter_map(find).collect()),
    }
}
