//! gpsd's JSON, as gpsd_json(5) has it.

use std::time::Duration;

use gpsd_proto::{Mode, Tpv};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::motion::{Motion, Sighting};
use super::{BAD, Reading, Stamped};
use crate::Location;

/// What makes gpsd start to report.
pub const WATCH: &str = gpsd_proto::ENABLE_WATCH_CMD;
/// A list of all satellites in view takes several kilobytes.
pub(super) const LONGEST_LINE: usize = 32 << 10;
/// After this many reports in a row from others, the device in use is taken to have hung.
const PATIENCE: u8 = 30;

/// gpsd_proto's own types refuse a device that is unplugged, or faster than 65,535 baud.
#[derive(Deserialize)]
struct Heading {
    class: String,
    devices: Option<Vec<IgnoredAny>>,
    path: Option<String>,
    /// A time, or 0 for a device that has gone.
    activated: Option<serde_json::Value>,
}

#[derive(Default)]
pub(super) struct Reports {
    motion: Motion,
    /// gpsd reports all its devices. One is followed for as long as it has a fix.
    device: Option<String>,
    ignored: u8,
}

impl Reports {
    pub(super) fn read(&mut self, line: &[u8]) -> Option<Stamped> {
        let Ok(heading) = serde_json::from_slice::<Heading>(line) else { return BAD };
        let is_gone = match heading.class.as_str() {
            "TPV" => return serde_json::from_slice(line).map_or(BAD, |tpv| self.tpv(tpv)),
            "DEVICES" => heading.devices?.is_empty(),
            "DEVICE" => heading.activated? == 0 && !self.is_another(&heading.path),
            _ => false,
        };
        is_gone.then(|| {
            *self = Self::default();
            (None, Reading::NoReceiver)
        })
    }

    fn is_another(&self, device: &Option<String>) -> bool {
        self.device.is_some() && self.device != *device
    }

    fn tpv(&mut self, tpv: Tpv) -> Option<Stamped> {
        if self.is_another(&tpv.device) {
            self.ignored += 1;
            if self.ignored == PATIENCE {
                *self = Self::default();
            }
            return None;
        }
        let time = tpv.time.as_deref().and_then(time_of_day);
        let altitude = match tpv.mode {
            Mode::NoFix => {
                *self = Self::default();
                return Some((time, Reading::NoFix));
            }
            Mode::Fix2d => None,
            // Before version 3.20 there is only `alt`.
            Mode::Fix3d => tpv.alt_msl.or(tpv.alt).map(super::metres),
        };
        let sighting = Sighting {
            time,
            location: Location { latitude: tpv.lat?, longitude: tpv.lon?, altitude },
            tells_altitude: altitude.is_some() || matches!(tpv.mode, Mode::Fix2d),
            speed: tpv.speed.map(f64::from),
            track: tpv.track.map(f64::from),
            climb: tpv.climb.map(f64::from),
        };
        (self.device, self.ignored) = (tpv.device, 0);
        Some((time, self.motion.complete(sighting)))
    }
}

/// From a time such as `2014-05-26T08:14:11.000Z`.
fn time_of_day(time: &str) -> Option<Duration> {
    let mut parts = time.split_once('T')?.1.strip_suffix('Z')?.split(':');
    let seconds = parts.try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))?;
    (0.0..86_401.0).contains(&seconds).then(|| Duration::from_secs_f64(seconds))
}
