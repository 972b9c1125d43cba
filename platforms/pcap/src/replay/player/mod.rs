//! Makes calls to a node, and watches what comes of each.

mod changes;
mod position;

use std::collections::BTreeMap;
use std::time::Duration;
use std::{iter, mem};

use hopwise_stack::tape::{Call, Mark};
use hopwise_stack::{
    Batch, EventKind, Instant, LinkId, MAX_PACKET_BYTES, NeighbourId, Node, RouteReport,
};

use super::explain::{Follower, Turn};
use super::timeline::{Timeline, station};
use super::{Ending, Line, Options, Print, ReplayError};
use crate::routes::{Route, Successor};
use crate::time::seconds;
pub(super) use changes::pick_keys;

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
    /// As last told.
    has_position: bool,
    follower: Option<Follower>,
}

impl<'a> Player<'a> {
    /// With a follower, it tells only of that one packet.
    pub(super) fn new(
        stage: Stage,
        options: &'a Options,
        follower: Option<Follower>,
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
            has_position: false,
            follower,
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
        self.has_position = self.node.has_position(now);
        for neighbour in self.node.neighbours(now) {
            self.qualities.entry(neighbour.id).or_insert(neighbour.quality);
        }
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

    fn observe(&mut self, call: &Call, bytes: &[u8]) -> Result<(), ReplayError> {
        self.events.clear();
        self.events.extend(iter::from_fn(|| self.node.poll_event()).map(|event| event.kind));
        for id in self.events.iter().filter_map(EventKind::neighbour) {
            if let Some(name) = self.node.neighbour_name(id) {
                self.timeline.neighbour_names.entry(station(id)).or_insert(name);
            }
        }
        if let Some(follower) = &mut self.follower {
            let turn = Turn {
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
            self.position_news(call).map_or(Ok(()), |line| self.timeline.offer(line))?;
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
        let told = mem::take(&mut self.qualities);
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

    fn route(&self, report: RouteReport) -> Option<Route> {
        let address_of = |id| self.timeline.neighbour_names.get(&station(id)).copied();
        let route = Route::new(report, self.now, address_of, |id| self.timeline.link_name(id));
        let is_wanted = |hop: &Successor| {
            self.timeline.wants([Some(route.destination), hop.address], Some(&hop.link_address))
        };
        route.successors.iter().any(is_wanted).then_some(route)
    }
}
