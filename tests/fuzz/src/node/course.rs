//! How the fuzzer's bytes say where a node is going.

use std::time::Duration;

use arbitrary::Arbitrary;
use hopwise_stack::{Course, Point};

use super::script::Span;

#[derive(Arbitrary, Debug)]
pub(super) struct Fix {
    from: Triple,
    motion: Motion,
    lacks_altitude: bool,
    /// Otherwise it is good for ever.
    good_for: Option<Span>,
}

#[derive(Arbitrary, Debug)]
enum Motion {
    Steady(Triple),
    Planned(Vec<(Span, Triple)>),
}

/// In metres, or in metres a second. Two in three are near enough for links to have a life.
#[derive(Arbitrary, Clone, Copy, Debug)]
enum Triple {
    Zero,
    Small(i8),
    Any([f32; 3]),
}

impl Fix {
    pub(super) fn course(&self) -> Course {
        let point = |triple: Triple| Point::from_metres(triple.get());
        let course = match &self.motion {
            Motion::Steady(velocity) => Course::steady(point(self.from), velocity.get()),
            Motion::Planned(ahead) => {
                let ahead = ahead.iter().map(|&(after, to)| (after.get(), point(to)));
                Course::planned(point(self.from), ahead)
            }
        };
        if self.lacks_altitude { course.without_altitude() } else { course }
    }

    pub(super) fn good_for(&self) -> Duration {
        self.good_for.map_or(Duration::MAX, Span::get)
    }
}

impl Triple {
    fn get(self) -> [f64; 3] {
        match self {
            Self::Zero => [0.0; 3],
            Self::Small(x) => [x.into(), 0.0, 0.0],
            Self::Any(all) => all.map(f64::from),
        }
    }
}
