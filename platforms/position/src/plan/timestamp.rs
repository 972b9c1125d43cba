//! Dates and times, as seconds since 1970.

use std::time::SystemTime;

use chrono::DateTime;

pub(super) const EXAMPLE: &str = "2030-05-17T09:30:00Z";

/// From RFC 3339, which needs a zone.
pub(super) fn with_zone(text: &str) -> Option<f64> {
    let time = DateTime::parse_from_rfc3339(&with_full_offset(text)).ok()?;
    Some(time.timestamp_micros() as f64 / 1e6)
}

/// `strftime` writes `+0200`, and databases `+02`.
fn with_full_offset(text: &str) -> String {
    let before_digits = text.trim_end_matches(|each: char| each.is_ascii_digit());
    match (before_digits.ends_with(['+', '-']), text.len() - before_digits.len()) {
        (true, 2) => format!("{text}:00"),
        (true, 4) => format!("{}:{}", &text[..text.len() - 2], &text[text.len() - 2..]),
        _ => text.to_owned(),
    }
}

/// From RFC 3339 with its zone left out, taken as UTC.
pub(super) fn without_zone(text: &str) -> Option<f64> {
    with_zone(&format!("{text}Z"))
}

pub(super) fn of(time: SystemTime) -> f64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}
