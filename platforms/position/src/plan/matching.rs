//! Finds where on its plan a node is, from a GPS fix.
//!
//! Plans cross themselves and survey lines lie close together, so the nearest line is often the
//! wrong one. A place counts against itself both its distance from the fix and its distance,
//! along the plan, from where the node should be.

use std::ops::RangeInclusive;

use super::earth::Vector;
use super::limits::HIGHEST_M;
use super::schedule::{Schedule, share};

/// A node that is further than this from every line has left its plan.
pub(super) const TOLERANCE_M: f64 = 50.0;

const LEGS_IN_A_STRETCH: usize = 64;
/// Bounds the work where a plan passes one place thousands of times.
const MOST_STRETCHES_TRIED: usize = 16;

/// The most that surprise counts for, and the distance along the plan that earns half of it.
const GREATEST_SURPRISE_M: f64 = 60.0;
const HALF_SURPRISE_AT_M: f64 = 200.0;
/// Tells the way out from the way back, where they are the same line.
const BACKWARD_WEIGHT: f64 = 4.0;

/// A fix, and what is known of the node's way there.
pub(super) struct Sighting {
    pub(super) place: Vector,
    /// The direction that does not count, when an altitude is unknown. Otherwise zero.
    pub(super) up: Vector,
    /// How far along the plan the node was last seen, and how far it should have got since.
    pub(super) seen_m: f64,
    pub(super) expected_m: f64,
}

pub(super) struct Match {
    pub(super) along_m: f64,
    pub(super) off_m: f64,
}

/// A plan's legs in runs, so that a search can pass over most of them.
#[derive(Clone, Debug)]
pub(super) struct Stretches(Vec<Stretch>);

/// A run of stops, and a ball that holds them.
#[derive(Clone, Debug)]
struct Stretch {
    first: usize,
    last: usize,
    centre: Vector,
    radius_m: f64,
}

impl Stretches {
    pub(super) fn of(Schedule { stops, .. }: &Schedule) -> Self {
        let stretches = (0..stops.len()).step_by(LEGS_IN_A_STRETCH).map(|first| {
            let last = (first + LEGS_IN_A_STRETCH).min(stops.len() - 1);
            let places = || stops[first..=last].iter().map(|stop| stop.place);
            let centre = places().fold(Vector::default(), |sum, place| sum + place)
                * (1.0 / places().len() as f64);
            let radius_m = places().map(|place| (place - centre).length()).fold(0.0, f64::max);
            Stretch { first, last, centre, radius_m }
        });
        Self(stretches.collect())
    }

    /// The likeliest place within the tolerance, or else the nearest.
    pub(super) fn find(&self, schedule: &Schedule, sighting: &Sighting) -> Match {
        let gap_m = |it: &Stretch| sighting.distance_to(it.centre) - it.radius_m;
        let span_m = |it: &Stretch| schedule.along_m[it.first]..=schedule.along_m[it.last];
        let in_reach = self.0.iter().filter(|it| gap_m(it) <= TOLERANCE_M);
        let likeliest = least(in_reach, |it| sighting.surprise_m(span_m(it)));
        let rank = |&Match { along_m, off_m }: &Match| match off_m {
            ..=TOLERANCE_M => off_m + sighting.surprise_m(along_m..=along_m),
            _ => off_m + GREATEST_SURPRISE_M,
        };
        likeliest
            .chain(least(self.0.iter(), gap_m))
            .flat_map(|it| (it.first..=it.last).map(|last| sighting.onto_leg(schedule, last)))
            .map(|found| (rank(&found), found))
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .expect("a schedule has a stop")
            .1
    }
}

fn least<'a>(
    stretches: impl Iterator<Item = &'a Stretch>,
    key: impl Fn(&Stretch) -> f64,
) -> impl Iterator<Item = &'a Stretch> {
    let mut keyed: Vec<_> = stretches.map(|it| (key(it), it)).collect();
    if keyed.len() > MOST_STRETCHES_TRIED {
        keyed.select_nth_unstable_by(MOST_STRETCHES_TRIED, |one, other| one.0.total_cmp(&other.0));
    }
    keyed.into_iter().take(MOST_STRETCHES_TRIED).map(|(_, stretch)| stretch)
}

impl Sighting {
    /// From the fix to `place`, leaving out a height that cannot be judged.
    pub(super) fn offset_to(&self, place: Vector) -> Vector {
        let offset = place - self.place;
        // The far side of the Earth is straight down too.
        offset - self.up * offset.dot(self.up).clamp(-HIGHEST_M, HIGHEST_M)
    }

    fn distance_to(&self, place: Vector) -> f64 {
        self.offset_to(place).length()
    }

    /// The nearest place on the leg that ends at stop `to`.
    fn onto_leg(&self, Schedule { stops, along_m }: &Schedule, to: usize) -> Match {
        let from = to.saturating_sub(1);
        let start = self.offset_to(stops[from].place);
        let leg = self.offset_to(stops[to].place) - start;
        let share = match leg.dot(leg) {
            // A hold, or a climb that the fix cannot show: only the schedule can tell.
            ..1.0 => share(along_m[from], along_m[to], self.expected_m),
            squared => (-start.dot(leg) / squared).clamp(0.0, 1.0),
        };
        Match {
            along_m: along_m[from] + (along_m[to] - along_m[from]) * share,
            off_m: (start + leg * share).length(),
        }
    }

    /// How unlikely the likeliest place in a span is, as a distance from the fix that is as bad.
    fn surprise_m(&self, span_m: RangeInclusive<f64>) -> f64 {
        let from = |mark_m: f64| {
            (span_m.start() - mark_m).max((mark_m - span_m.end()) * BACKWARD_WEIGHT).max(0.0)
        };
        // The extra metre settles a tie for a node that still waits where its round trip ends.
        let metres = from(self.seen_m).min(from(self.expected_m) + 1.0);
        GREATEST_SURPRISE_M * metres / (metres + HALF_SURPRISE_AT_M)
    }
}
