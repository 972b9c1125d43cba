//! What a trial comes to, and whether that meets the targets.

use std::collections::BTreeMap;
use std::time::Duration;

use hopwise_tests::HostId;
use hopwise_tests::traffic::{Departure, Journey};

use super::fleet::HOP_LIMIT;
use super::timeline::Timeline;
use super::trial::Trial;

/// A packet is owed if its ends run, with a path between them, from when it is sent until this
/// much later. No router can deliver a packet whose last path goes while it is on its way.
pub(super) const CROSSING: Duration = Duration::from_secs(1);

const LEAST_DELIVERY: f64 = 0.999;
/// Of the mean daemon, over the second half of a run.
const MOST_MEMORY_GROWTH: f64 = 0.05;

pub(super) struct Figures {
    pub(super) crashes: usize,
    pub(super) out_of_hops: u64,
    pub(super) duplicates: usize,
    pub(super) owed: Share,
    pub(super) with_path_when_sent: Share,
    pub(super) all: Share,
    /// Of the owed packets that arrived, shortest first.
    delays: Vec<Duration>,
    /// The mean of each reading, in bytes.
    pub(super) memory: Vec<f64>,
    /// Of any one daemon over the second half, as a fraction.
    pub(super) worst_memory_growth: f64,
}

/// How many packets of some kind arrived.
pub(super) struct Share {
    pub(super) sent: usize,
    pub(super) lost: usize,
}

impl Figures {
    pub(super) fn of(trial: &Trial) -> Self {
        let Trial { timeline, journeys, remains, memory, .. } = trial;
        let with_path_for =
            |time| journeys.iter().filter(move |journey| has_path(journey, time, timeline));
        let delay = |it: &Journey| Some(it.arrivals.first()?.saturating_sub(it.departure.at));
        let mut delays: Vec<_> = with_path_for(CROSSING).filter_map(delay).collect();
        delays.sort_unstable();
        let (halfway, last) = second_half(memory);
        let growth = last.iter().map(|(host, &bytes)| bytes as f64 / halfway[host] as f64 - 1.0);
        Self {
            crashes: remains.crashes.len(),
            out_of_hops: remains.dropped(HOP_LIMIT),
            duplicates: journeys.iter().map(|journey| duplicates(journey, timeline)).sum(),
            owed: Share::of(with_path_for(CROSSING)),
            with_path_when_sent: Share::of(with_path_for(Duration::ZERO)),
            all: Share::of(journeys.iter()),
            delays,
            memory: memory.iter().map(mean).collect(),
            worst_memory_growth: growth.fold(0.0, f64::max),
        }
    }

    /// The delay that this fraction of packets stayed within.
    pub(super) fn delay(&self, fraction: f64) -> Duration {
        let place = (self.delays.len().saturating_sub(1) as f64 * fraction) as usize;
        self.delays.get(place).copied().unwrap_or_default()
    }

    pub(super) fn memory_growth(&self) -> f64 {
        let (halfway, last) = second_half(&self.memory);
        last / halfway - 1.0
    }

    /// Each target, and whether it was met.
    pub(super) fn targets(&self) -> [(&'static str, bool); 5] {
        [
            ("no crash", self.crashes == 0),
            ("no packet out of hops", self.out_of_hops == 0),
            ("no duplicate", self.duplicates == 0),
            ("flat memory", self.memory_growth() <= MOST_MEMORY_GROWTH),
            ("99.9% of owed packets", self.owed.delivered() >= LEAST_DELIVERY),
        ]
    }
}

impl Share {
    fn of<'a>(journeys: impl Iterator<Item = &'a Journey> + Clone) -> Self {
        let lost = journeys.clone().filter(|journey| journey.arrivals.is_empty()).count();
        Self { sent: journeys.count(), lost }
    }

    pub(super) fn delivered(&self) -> f64 {
        1.0 - self.lost as f64 / self.sent as f64
    }
}

/// Whether a packet's ends were joined when it was sent, and for `time` after.
pub(super) fn has_path(journey: &Journey, time: Duration, timeline: &Timeline) -> bool {
    let Departure { at, from, to } = journey.departure;
    timeline.are_joined(from, to, at..at + time)
}

/// A destination that restarts between two copies cannot know of the first.
fn duplicates(journey: &Journey, timeline: &Timeline) -> usize {
    let stayed_up = |pair: &&[_]| timeline.stayed_up(journey.departure.to, pair[0]..pair[1]);
    journey.arrivals.windows(2).filter(stayed_up).count()
}

/// The readings taken halfway and at the end.
fn second_half<T>(readings: &[T]) -> (&T, &T) {
    (&readings[readings.len() / 2 - 1], &readings[readings.len() - 1])
}

fn mean(reading: &BTreeMap<HostId, u64>) -> f64 {
    reading.values().sum::<u64>() as f64 / reading.len() as f64
}

#[cfg(test)]
mod tests {
    use hopwise_tests::{A, B, D, THREE_HOPS};

    use super::super::fleet::Remains;
    use super::super::plan::Change;
    use super::*;
    use crate::contender::Contender;

    #[test]
    fn only_what_the_faults_made_impossible_is_excused() {
        let at = Duration::from_millis;
        let journey = |sent, arrivals: &[u64]| Journey {
            departure: Departure { at: at(sent), from: A, to: D },
            arrivals: arrivals.iter().copied().map(at).collect(),
        };
        let changes = vec![(at(5_000), Change::Kill(D)), (at(6_000), Change::Restart(D))];
        let figures = Figures::of(&Trial {
            contender: Contender::Hopwise,
            timeline: Timeline::new(4, &THREE_HOPS, changes),
            journeys: vec![
                journey(1_000, &[1_001, 1_002]),
                journey(3_000, &[3_001, 6_500]),
                journey(4_500, &[]),
                journey(5_500, &[]),
                journey(6_001, &[]),
            ],
            remains: Remains::default(),
            memory: vec![[(A, 100), (B, 100)].into(), [(A, 100), (B, 125)].into()],
        });

        let shares = [&figures.owed, &figures.with_path_when_sent, &figures.all];
        assert_eq!(shares.map(|share| (share.lost, share.sent)), [(1, 3), (2, 4), (3, 5)]);
        assert_eq!((figures.duplicates, figures.worst_memory_growth), (1, 0.25));
        assert_eq!(figures.targets().map(|(_, is_met)| is_met), [true, true, false, false, false]);
    }
}
