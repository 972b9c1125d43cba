//! Dates and times, as seconds since 1970.

use std::time::SystemTime;

use chrono::DateTime;

pub(super) const EXAMPLE: &str = "2030-05-17T09:30:00Z";

/// From RFC 3339, which needs a zone.
pub(super) fn with_zone(text: &str) -> Option<f64> {
    let time = DateTime::parse_from_rfc3339(text).ok()?;
    Some(time.timestamp_micros() as f64 / 1e6)
}

/// From RFC 3339 with its zone left out, taken as UTC.
pub(super) fn without_zone(text: &str) -> Option<f64> {
    with_zone(&format!("{text}Z"))
}

pub(super) fn of(time: SystemTime) -> f64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}
