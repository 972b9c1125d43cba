//! What requests and replies carry about lifetimes, as an extension in RFC 3561's form.

use alloc::vec::Vec;
use core::time::Duration;

use super::{Message, Reader, WireError, put_counted};
use crate::position::{TOLD_WAYPOINTS, Waypoint};
use crate::{Course, Point};

const TYPE: u8 = 64;
const UNKNOWN_LIFE: u32 = u32::MAX;
const HAS_COURSE: u8 = 0x01;
const HAS_ALTITUDE: u8 = 0x02;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Forecast {
    /// How long the sender's way will last: to a request's origin, or to a reply's destination.
    /// Unknown if any node on it has no position.
    pub life: Option<Duration>,
    /// In a request, the least that will do. Whole seconds.
    pub min_life: Duration,
    /// The sender's, from the moment of sending.
    pub course: Option<Course>,
}

impl Forecast {
    /// The most waypoints that a course may have here.
    pub const MAX_WAYPOINTS: usize = TOLD_WAYPOINTS;

    /// Finds one among the extensions that end a message.
    pub fn parse(extensions: &[u8]) -> Result<Option<Self>, WireError> {
        let mut reader = Reader::new(extensions);
        while !reader.rest().is_empty() {
            let [kind, length] = reader.array()?;
            let value = reader.bytes(length.into())?;
            if kind == TYPE {
                return Self::read(&mut Reader::new(value)).map(Some);
            }
        }
        Ok(None)
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, WireError> {
        let (flags, life, min_life) = (reader.u8()?, reader.u32()?, reader.u16()?);
        let read_course = |reader: &mut Reader<'_>| {
            Ok(Course {
                start: read_point(reader)?,
                waypoints: reader.counted(Self::MAX_WAYPOINTS, read_waypoint)?,
                rests: false,
                has_altitude: flags & HAS_ALTITUDE != 0,
            })
        };
        Ok(Self {
            life: (life != UNKNOWN_LIFE).then(|| Duration::from_millis(life.into())),
            min_life: Duration::from_secs(min_life.into()),
            course: reader.optional(flags & HAS_COURSE != 0, read_course)?,
        })
    }

    /// A whole message, with this at its end.
    pub fn attach(&self, message: Vec<u8>) -> Vec<u8> {
        Message::extend(message, |out| {
            out.extend([TYPE, 0]);
            let start = out.len();
            self.write(out);
            out[start - 1] = (out.len() - start) as u8;
        })
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.push(match &self.course {
            Some(course) if course.has_altitude => HAS_COURSE | HAS_ALTITUDE,
            Some(_) => HAS_COURSE,
            None => 0,
        });
        out.extend(self.life.map_or(UNKNOWN_LIFE, millis).to_be_bytes());
        out.extend(u16::try_from(self.min_life.as_secs()).unwrap_or(u16::MAX).to_be_bytes());
        if let Some(Course { start, waypoints, .. }) = &self.course {
            put_point(out, *start);
            let first = &waypoints[..waypoints.len().min(Self::MAX_WAYPOINTS)];
            put_counted(out, first, |out, Waypoint { after, point }| {
                out.extend(millis(after).to_be_bytes());
                put_point(out, point);
            });
        }
    }
}

fn millis(span: Duration) -> u32 {
    span.as_millis().min((UNKNOWN_LIFE - 1).into()) as u32
}

fn read_point(reader: &mut Reader<'_>) -> Result<Point, WireError> {
    Ok(Point([reader.u32()?, reader.u32()?, reader.u32()?].map(u32::cast_signed)))
}

fn read_waypoint(reader: &mut Reader<'_>) -> Result<Waypoint, WireError> {
    Ok(Waypoint { after: Duration::from_millis(reader.u32()?.into()), point: read_point(reader)? })
}

fn put_point(out: &mut Vec<u8>, Point(centimetres): Point) {
    out.extend(centimetres.into_iter().flat_map(i32::to_be_bytes));
}
