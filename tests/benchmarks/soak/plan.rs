//! The topology, faults and traffic that a seed gives. Every router gets the same.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use hopwise_tests::HostId;
use hopwise_tests::traffic::Departure;

use super::topology::{self, Link};

const CUTS: Pace = Pace { pause_ms: 0..4_000, lasting_ms: 100..20_000 };
const KILLS: Pace = Pace { pause_ms: 0..20_000, lasting_ms: 100..20_000 };
/// One host in so many is never killed, so that memory can be followed from start to end.
const SPARED: usize = 5;

const HOSTS_PER_FLOW: u8 = 2;
const FLOW_LASTING_MS: Range<u64> = 5_000..60_000;
const PACKET_INTERVAL: Duration = Duration::from_millis(50);

pub(super) struct Plan {
    pub(super) hosts: u8,
    pub(super) length: Duration,
    pub(super) links: Vec<Link>,
    /// In order of time.
    pub(super) changes: Vec<(Duration, Change)>,
    /// In order of time.
    pub(super) traffic: Vec<Departure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Cut(Link),
    Restore(Link),
    Kill(HostId),
    Restart(HostId),
}

/// How one kind of fault recurs.
struct Pace {
    pause_ms: Range<u64>,
    lasting_ms: Range<u64>,
}

impl Plan {
    pub(super) fn draw(hosts: u8, length: Duration, seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let links = topology::draw(hosts, random);
        let mortal: Vec<_> = (1..=hosts).skip(usize::from(hosts).div_ceil(SPARED)).collect();
        // With a generator each, a short run is the beginning of a long one.
        let cuts = CUTS.draw(&links, length, random.fork()).into_iter().flat_map(|(link, time)| {
            [(time.start, Change::Cut(link)), (time.end, Change::Restore(link))]
        });
        let kills =
            KILLS.draw(&mortal, length, random.fork()).into_iter().flat_map(|(id, time)| {
                [(time.start, Change::Kill(HostId(id))), (time.end, Change::Restart(HostId(id)))]
            });
        let mut changes: Vec<_> = cuts.chain(kills).filter(|&(at, _)| at < length).collect();
        changes.sort_by_key(|&(at, _)| at);

        let mut traffic: Vec<_> =
            (0..hosts / HOSTS_PER_FLOW).flat_map(|_| flows(hosts, length, random.fork())).collect();
        traffic.sort_by_key(|departure| departure.at);
        Self { hosts, length, links, changes, traffic }
    }
}

impl Pace {
    /// Which of `victims` is out of service when. One that is out is not struck again.
    fn draw<T: Copy + Eq>(
        self,
        victims: &[T],
        length: Duration,
        mut random: Rng,
    ) -> Vec<(T, Range<Duration>)> {
        let mut faults: Vec<(T, Range<Duration>)> = Vec::new();
        let mut now = time_in(&self.pause_ms, &mut random);
        while now < length {
            let victim = *random.choice(victims).expect("a mesh has links and hosts");
            if !faults.iter().any(|(out, time)| *out == victim && now <= time.end) {
                faults.push((victim, now..now + time_in(&self.lasting_ms, &mut random)));
            }
            now += time_in(&self.pause_ms, &mut random);
        }
        faults
    }
}

/// One flow after another, each between a fresh pair of hosts.
fn flows(hosts: u8, length: Duration, mut random: Rng) -> Vec<Departure> {
    let mut packets = Vec::new();
    let mut at = PACKET_INTERVAL.mul_f64(random.f64());
    while at < length {
        let mut ids: Vec<_> = (1..=hosts).map(HostId).collect();
        random.shuffle(&mut ids);
        let end = length.min(at + time_in(&FLOW_LASTING_MS, &mut random));
        while at < end {
            packets.push(Departure { at, from: ids[0], to: ids[1] });
            at += PACKET_INTERVAL;
        }
    }
    packets
}

fn time_in(milliseconds: &Range<u64>, random: &mut Rng) -> Duration {
    Duration::from_millis(random.u64(milliseconds.clone()))
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |is: fn(&Change) -> bool| self.changes.iter().filter(|(_, it)| is(it)).count();
        write!(
            f,
            "{} nodes and {} links, up to {} hops across. {} cuts and {} kills in {} s.",
            self.hosts,
            self.links.len(),
            topology::diameter(&self.links),
            count(|change| matches!(change, Change::Cut(_))),
            count(|change| matches!(change, Change::Kill(_))),
            self.length.as_secs(),
        )
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cut((one, other)) => write!(f, "cut {}–{}", one.0, other.0),
            Self::Restore((one, other)) => write!(f, "restore {}–{}", one.0, other.0),
            Self::Kill(host) => write!(f, "kill {}", host.0),
            Self::Restart(host) => write!(f, "restart {}", host.0),
        }
    }
}
