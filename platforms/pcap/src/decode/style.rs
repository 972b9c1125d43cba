//! The two forms of a frame's line.

use std::time::Duration;

use super::summary::Summary;
use super::text::{Digits, Text};
use crate::{Frame, Layers};

const SECONDS_A_DAY: u64 = 24 * 60 * 60;

/// The form of a decoder's lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// For people.
    Text,
    /// One object.
    Json,
}

impl Style {
    pub(super) fn write(
        self,
        frame: &Frame<'_>,
        layers: &Layers<'_>,
        summary: &Summary,
        out: &mut Vec<u8>,
    ) {
        match self {
            Self::Text => write_text(frame, layers, summary, out),
            Self::Json => write_json(frame, layers, summary, out),
        }
        out.push(b'\n');
    }
}

fn write_text(frame: &Frame<'_>, layers: &Layers<'_>, summary: &Summary, out: &mut Vec<u8>) {
    put!(out, Column::<6>(frame.number), " ");
    match frame.time {
        Some(time) => TimeOfDay(time).put(out),
        None => "--:--:--.------".put(out),
    }
    put!(out, " ", Column::<5>(frame.length.into()), "  ");
    if layers.sender.is_some() || layers.receiver.is_some() {
        put!(out, layers.sender, " > ", layers.receiver, "  ");
    }
    out.extend_from_slice(summary.text());
}

fn write_json(frame: &Frame<'_>, layers: &Layers<'_>, summary: &Summary, out: &mut Vec<u8>) {
    macro_rules! members {
        ($($name:literal: $value:expr),+) => {$(
            put!(out, concat!(",\"", $name, "\":"));
            $value.put_json(out);
        )+};
    }

    let (source, destination) = summary.ends().unzip();
    let source = source.or(layers.lone_source);
    put!(out, "{\"frame\":", frame.number);
    members!("time": frame.time.map(Seconds), "length": frame.length, "kind": summary.kind().name());
    members!("src": source, "dst": destination, "retries": layers.wifi.and_then(|it| it.retries()));
    members!("captured": frame.bytes.len(), "interface": frame.interface);
    members!("link_type": frame.link_type.0, "from": layers.sender, "to": layers.receiver);
    out.extend_from_slice(summary.members());
    put!(out, ",\"info\":\"");
    out.extend_from_slice(summary.text());
    put!(out, "\"}");
}

/// A number with spaces before it, to a width of at least `N`.
struct Column<const N: usize>(u64);

impl<const N: usize> Text for Column<N> {
    fn put(&self, out: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(self.0);
        out.resize(out.len() + N.saturating_sub(digits.len()), b' ');
        digits.put(out);
    }
}

struct Seconds(Duration);

impl Text for Seconds {
    fn put(&self, out: &mut Vec<u8>) {
        put!(out, self.0.as_secs(), ".", Digits::<9>(self.0.subsec_nanos()));
    }
}

/// In UTC, so that it reads the same wherever the file is sent.
struct TimeOfDay(Duration);

impl Text for TimeOfDay {
    fn put(&self, out: &mut Vec<u8>) {
        let seconds = (self.0.as_secs() % SECONDS_A_DAY) as u32;
        let [hour, minute, second] =
            [seconds / 3600, seconds / 60 % 60, seconds % 60].map(Digits::<2>);
        put!(out, hour, ":", minute, ":", second, ".", Digits::<6>(self.0.subsec_micros()));
    }
}
