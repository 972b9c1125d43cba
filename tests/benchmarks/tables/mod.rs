//! What a packet costs a relay whose tables are nearly full, beside one whose tables are not.
//!
//! The relay first runs among real neighbours while its inputs are recorded. Only a replay of
//! those is timed, so the neighbours take none of its time and none of its cache.

mod recording;
mod star;

use std::fmt;

use crate::results::Results;
use star::Star;

const SIZES: [Size; 2] = [Size::SMALL, Size { destinations: 10_000, neighbours: 250 }];
/// From a relay that wakes for each packet to one that reads full batches.
const PACKETS_PER_TURN: [usize; 3] = [1, 4, 32];
const PACKETS: usize = 100_000;
/// A replay is over in a moment, so each round has several.
const REPLAYS: u32 = 5;

/// How much a relay has in use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    destinations: u16,
    neighbours: u16,
}

impl Size {
    const SMALL: Self = Self { destinations: 10, neighbours: 10 };
}

pub(crate) fn run(rounds: u32) -> Results<Size> {
    let mut results = Results::default();
    let mut stars = SIZES.map(Star::with_routes);
    for per_turn in PACKETS_PER_TURN {
        let load = format!("{} packets/s", per_turn as f64 / star::TURN.as_secs_f64());
        let recordings = stars.each_mut().map(|star| star.record(PACKETS, per_turn));
        for _ in 0..rounds * REPLAYS {
            for (size, recording) in SIZES.into_iter().zip(&recordings) {
                let nanoseconds = recording.replay().as_nanos() as f64 / PACKETS as f64;
                results.record(size, vec![(format!("{load}: ns per packet"), nanoseconds)]);
            }
        }
        for (size, recording) in SIZES.into_iter().zip(&recordings) {
            let frames = recording.frames() as f64 / PACKETS as f64;
            results.record(size, vec![(format!("{load}: frames in and out per packet"), frames)]);
        }
    }
    results
}

impl Default for Size {
    fn default() -> Self {
        Self::SMALL
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} destinations, {} neighbours", self.destinations, self.neighbours)
    }
}
