//! From the bytes that a GPS receiver or gpsd sends to fixes. Nothing here reads or keeps time.

mod gpsd;
mod lines;
mod motion;
mod nmea;
mod pace;
#[cfg(test)]
mod tests;

use std::time::Duration;

use hopwise_stack::Course;

use crate::Location;
pub use gpsd::WATCH as GPSD_WATCH;
use lines::Lines;
pub use pace::Pace;

/// Where a receiver is, and how it moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    pub location: Location,
    /// In metres a second east, north and up.
    pub velocity: [f64; 3],
}

impl Fix {
    pub fn course(self) -> Course {
        self.location.course(self.velocity)
    }

    /// In metres a second.
    pub fn speed(self) -> f64 {
        self.velocity.iter().map(|part| part * part).sum::<f64>().sqrt()
    }
}

/// What one line says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Fix(Fix),
    NoFix,
    /// gpsd has no device.
    NoReceiver,
    /// It has a wrong checksum, is too long, or makes no sense.
    Bad,
}

/// A reading, with the receiver's time of day if the line has one.
pub type Stamped = (Option<Duration>, Reading);

/// Reads one stream, in pieces of any size.
pub struct Decoder {
    lines: Lines,
    dialect: Dialect,
}

enum Dialect {
    Nmea(nmea::Sentences),
    Gpsd(gpsd::Reports),
}

impl Decoder {
    pub fn nmea() -> Self {
        Self { lines: Lines::new(nmea::LONGEST_LINE), dialect: Dialect::Nmea(Default::default()) }
    }

    pub fn gpsd() -> Self {
        Self { lines: Lines::new(gpsd::LONGEST_LINE), dialect: Dialect::Gpsd(Default::default()) }
    }

    /// What the lines say that end in `bytes`.
    pub fn read(&mut self, bytes: &[u8]) -> impl Iterator<Item = Stamped> {
        bytes.iter().filter_map(|&byte| match (self.lines.push(byte)?, &mut self.dialect) {
            (Ok(line), Dialect::Nmea(sentences)) => sentences.read(line),
            (Ok(line), Dialect::Gpsd(reports)) => reports.read(line),
            (Err(lines::TooLong), _) => BAD,
        })
    }
}

const BAD: Option<Stamped> = Some((None, Reading::Bad));

/// The time from one time of day until the other next comes, which may be after midnight.
fn time_between(earlier: Duration, later: Duration) -> Duration {
    const DAY: Duration = Duration::from_secs(86_400);
    later.checked_sub(earlier).unwrap_or_else(|| (later + DAY).saturating_sub(earlier))
}

/// To the centimetre, so that the parsers' single precision leaves no tail of digits.
fn metres(altitude: f32) -> f64 {
    (f64::from(altitude) * 100.0).round() / 100.0
}
