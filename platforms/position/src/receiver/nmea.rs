//! NMEA 0183: RMC gives place and velocity, GGA place and altitude, and GSA the kind of fix.

use std::time::Duration;

use chrono::{NaiveTime, Timelike};
use nmea::sentences::rmc::RmcStatusOfFix;
use nmea::sentences::{FaaMode, FixType, GgaData, RmcData, gsa::GsaMode2};
use nmea::sentences::{parse_gga, parse_gsa, parse_rmc};
use nmea::{NmeaSentence, SentenceType};

use super::motion::{Motion, Sighting};
use super::{BAD, Reading, Stamped};
use crate::Location;

/// The standard allows 82 bytes. Receivers exceed that, and mix binary messages in.
pub(super) const LONGEST_LINE: usize = 2048;
const KNOT: f64 = 1852.0 / 3600.0;
const SATELLITES_FOR_ALTITUDE: u32 = 4;

#[derive(Default)]
pub(super) struct Sentences {
    motion: Motion,
    /// GGA then goes on giving the last altitude that the receiver knew.
    is_2d: bool,
}

impl Sentences {
    pub(super) fn read(&mut self, line: &[u8]) -> Option<Stamped> {
        // Logs have comments, and ships mix AIS in.
        if matches!(line.trim_ascii(), [] | [b'#' | b'!', ..]) {
            return None;
        }
        let Some((body, checksum)) = checked(line) else { return BAD };
        let (address, data) = body.split_once(',')?;
        // What starts with P is a maker's own, even Garmin's PGRMC.
        let (talker_id, kind) = address.split_at_checked(2).filter(|_| !body.starts_with('P'))?;
        let sentence = |message_id| NmeaSentence { talker_id, message_id, data, checksum };
        let outcome = match kind {
            "RMC" => parse_rmc(sentence(SentenceType::RMC)).map(|rmc| self.rmc(&rmc)),
            "GGA" => parse_gga(sentence(SentenceType::GGA)).map(|gga| self.gga(&gga)),
            "GSA" => {
                // One for a constellation that is out of sight may say that there is no fix.
                let mode = parse_gsa(sentence(SentenceType::GSA)).ok()?.mode2;
                self.is_2d = mode == GsaMode2::Fix2D || (self.is_2d && mode == GsaMode2::NoFix);
                return None;
            }
            _ => return None,
        };
        outcome.ok().or(BAD)
    }

    fn rmc(&mut self, rmc: &RmcData) -> Stamped {
        let time = rmc.fix_time.map(time_of_day);
        let is_valid = rmc.status_of_fix != RmcStatusOfFix::Invalid
            && rmc.faa_mode != Some(FaaMode::DataNotValid);
        let sighting =
            rmc.lat.zip(rmc.lon).filter(|_| is_valid).map(|(latitude, longitude)| Sighting {
                time,
                location: Location { latitude, longitude, altitude: None },
                tells_altitude: self.is_2d,
                speed: rmc.speed_over_ground.map(|knots| f64::from(knots) * KNOT),
                track: rmc.true_course.map(f64::from),
                climb: None,
            });
        (time, sighting.map_or(Reading::NoFix, |sighting| self.motion.complete(sighting)))
    }

    fn gga(&mut self, gga: &GgaData) -> Stamped {
        let time = gga.fix_time.map(time_of_day);
        let is_3d =
            !self.is_2d && gga.fix_satellites.is_none_or(|used| used >= SATELLITES_FOR_ALTITUDE);
        let altitude = gga.altitude.filter(|_| is_3d).map(super::metres);
        let place = gga.latitude.zip(gga.longitude);
        let place = place.filter(|_| gga.fix_type != Some(FixType::Invalid));
        let sighting = place.map(|(latitude, longitude)| Sighting {
            time,
            location: Location { latitude, longitude, altitude },
            tells_altitude: true,
            speed: None,
            track: None,
            climb: None,
        });
        (time, sighting.map_or(Reading::NoFix, |sighting| self.motion.complete(sighting)))
    }
}

/// What stands between `$` and `*`, if the checksum agrees. The crate checks only sentences that
/// it knows, and so cannot tell a damaged one from a maker's own.
fn checked(line: &[u8]) -> Option<(&str, u8)> {
    let sentence = &line[line.iter().rposition(|&byte| byte == b'$')? + 1..];
    let (body, tail) = str::from_utf8(sentence).ok()?.split_once('*')?;
    let checksum = u8::from_str_radix(tail.get(..2)?, 16).ok()?;
    let is_whole = body.is_ascii() && body.bytes().fold(0, |sum, byte| sum ^ byte) == checksum;
    is_whole.then_some((body, checksum))
}

fn time_of_day(time: NaiveTime) -> Duration {
    Duration::new(time.num_seconds_from_midnight().into(), time.nanosecond())
}
