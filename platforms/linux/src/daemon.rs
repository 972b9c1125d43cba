//! The loop: wait for input or a timer, feed the stack, and carry out what it asks.

use std::{iter, time};

use hopwise_stack::{Batch, BootId, Event, Instant, LinkId, Node};
use log::{debug, info};

use crate::control::{Server, SocketFile};
use crate::events::{DropSampler, EventNarrator};
use crate::host::{Host, Responder, Tun};
use crate::link::Links;
use crate::os::netlink::InterfaceWatch;
use crate::os::{Interest, Poller, StopSignals, release_code_pages};
use crate::snapshot::Snapshot;
use crate::{Error, Settings};

/// How many frames or packets are taken from one source before the others get their turn.
const BATCH_SIZE: usize = 32;
/// For how many turns in a row the timers wait for the links to be read to their end.
const MAX_TURNS_BEHIND: usize = 32;

/// What can end the loop's sleep.
#[derive(Clone, Copy)]
enum Source {
    StopSignal,
    Interfaces,
    Link(LinkId),
    Tun,
    Control,
}

/// A running node.
pub struct Daemon {
    // Fields drop in this order: once the control socket is gone, so is the host interface.
    host: Host,
    links: Links,
    control: Server<Event>,
    drops: DropSampler,
    node: Node,
    batch: Batch,
    clock: Clock,
    interfaces: InterfaceWatch,
    stop_signals: StopSignals,
}

impl Daemon {
    /// Opens the links, the control socket and the host interface.
    ///
    /// This takes over SIGTERM and SIGINT for the calling thread and those started after it, so
    /// call it before starting any other.
    pub fn start(settings: Settings) -> Result<Self, Error> {
        settings.check()?;
        let clock = Clock::start();
        let mut node = Node::new(settings.node, BootId::new(entropy()? as u32), entropy()?)?;
        let stop_signals =
            StopSignals::catch().map_err(|cause| Error::system("catch signals", cause))?;
        // Watch first and look second, so that no change falls between the two.
        let interfaces =
            InterfaceWatch::new().map_err(|cause| Error::system("watch the interfaces", cause))?;
        let links = Links::open(settings.links, &mut node, clock.now())?;
        let socket = SocketFile::claim(settings.socket)?;
        let control = Server::start(socket, EventNarrator::new(&links))?;
        let host = match settings.tun {
            Some(name) => {
                let addresses = node.config().addresses.clone();
                Host::Tun(Tun::create(name, addresses, links.packet_room(&node))?.into())
            }
            None => Host::Responder(Responder::new(&mut node, clock.now(), entropy()?)?.into()),
        };
        let batch = Batch::new(BATCH_SIZE);
        let drops = DropSampler::new();
        Ok(Self { host, links, control, drops, node, batch, clock, interfaces, stop_signals })
    }

    /// Carries traffic until SIGTERM or SIGINT, then tells the neighbours and cleans up.
    pub fn run(mut self) -> Result<(), Error> {
        self.log_ready();
        release_code_pages();
        let outcome = self.carry_traffic();
        let now = self.clock.now();
        self.node.handle_shutdown(now);
        self.transmit(now);
        info!("stopped");
        outcome
    }

    fn log_ready(&self) {
        let config = self.node.config();
        let addresses: Vec<_> = config.addresses.iter().map(ToString::to_string).collect();
        let place = match self.host.tun() {
            Some(tun) => format!("on {}", tun.name()),
            None => "with no host interface".to_owned(),
        };
        info!("ready as {} {place}, routing with {}", addresses.join(" and "), config.protocol);
    }

    fn carry_traffic(&mut self) -> Result<(), Error> {
        let mut poller = Poller::new();
        let mut turns_behind = 0;
        loop {
            self.list_sources(&mut poller);
            let wake_at = self.node.poll_at().into_iter().chain(self.links.poll_at()).min();
            let timeout = wake_at.map(|at| at.since(self.clock.now()));
            let ready =
                poller.wait(timeout).map_err(|cause| Error::system("wait for input", cause))?;
            let now = self.clock.now();
            let mut is_behind = false;
            for source in ready {
                match source {
                    Source::StopSignal => return Ok(()),
                    Source::Interfaces => self.follow_interfaces(now)?,
                    Source::Link(id) => {
                        is_behind |= self.links.receive(id, &mut self.node, now, BATCH_SIZE)
                    }
                    Source::Tun => self.read_tun(now),
                    Source::Control => self.answer_control(now),
                }
            }
            if self.links.is_refresh_due(now) {
                self.follow_interfaces(now)?;
            }
            // An acknowledgement that is waiting in a socket must not be taken for a lost one.
            turns_behind = if is_behind { (turns_behind + 1) % MAX_TURNS_BEHIND } else { 0 };
            if turns_behind == 0 {
                self.links.handle_timeout(&mut self.node, now);
                self.node.handle_timeout(now);
            }
            self.finish_turn(now);
        }
    }

    /// Empties the stack's outputs.
    fn finish_turn(&mut self, now: Instant) {
        self.host.deliver(&mut self.node, now);
        // Round trips are measured from here, and reading may have taken a while.
        let now = self.clock.now();
        self.transmit(now);
        // Choosing next hops can drop a packet, and so leave an ICMP error for the host.
        self.host.deliver(&mut self.node, now);
        let events = iter::from_fn(|| self.node.poll_event());
        self.control.publish(events.filter(|event| self.drops.passes(event)));
    }

    fn list_sources(&self, poller: &mut Poller<Source>) {
        poller.clear();
        poller.watch(&self.stop_signals, Interest::Read, Source::StopSignal);
        poller.watch(&self.interfaces, Interest::Read, Source::Interfaces);
        for link in self.links.iter() {
            for descriptor in link.descriptors() {
                poller.watch(&descriptor, Interest::Read, Source::Link(link.id()));
            }
        }
        if let Some(tun) = self.host.tun() {
            poller.watch(tun, Interest::Read, Source::Tun);
        }
        poller.watch(&self.control, Interest::Read, Source::Control);
    }

    fn follow_interfaces(&mut self, now: Instant) -> Result<(), Error> {
        self.interfaces.reset();
        self.links.refresh(&mut self.node, now);
        let Some(tun) = self.host.tun_mut() else { return Ok(()) };
        match tun.refresh(self.links.packet_room(&self.node)) {
            Err(error @ Error::Lookup { .. }) => {
                debug!("{error}");
                self.links.refresh_soon(now);
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn read_tun(&mut self, now: Instant) {
        if let Some(tun) = self.host.tun_mut() {
            tun.receive(&mut self.node, now, BATCH_SIZE);
        }
    }

    fn answer_control(&self, now: Instant) {
        let snapshot = Snapshot { node: &self.node, links: &self.links, tun: self.host.tun(), now };
        self.control.answer(|question| snapshot.answer(question));
    }

    fn transmit(&mut self, now: Instant) {
        loop {
            self.node.poll_transmit(now, &mut self.batch);
            for frame in self.batch.iter() {
                self.links.send(&self.node, now, frame);
            }
            if !self.batch.is_full() {
                break;
            }
        }
    }
}

/// The time since the node started. Setting the wall clock has no effect on it.
struct Clock(time::Instant);

impl Clock {
    fn start() -> Self {
        Self(time::Instant::now())
    }

    fn now(&self) -> Instant {
        Instant::from_micros(0) + self.0.elapsed()
    }
}

fn entropy() -> Result<u64, Error> {
    getrandom::u64().map_err(|cause| Error::system("get random numbers from the kernel", cause))
}
