//! Whether the node knows where it is, and if not, why.

use std::fmt;

use log::Level;

use super::FIX_LIFE;

#[derive(Debug, PartialEq)]
pub(super) enum State {
    Known,
    NoSource,
    Waiting,
    NoFix,
    Stale,
    /// A file has been played to its end.
    Ended,
    /// gpsd answers, but has no device.
    NoReceiver,
    Disconnected(String),
    OffPlan {
        distance_m: f64,
    },
}

impl State {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Known => "known",
            Self::NoSource => "no_source",
            Self::Waiting => "waiting",
            Self::NoFix => "no_fix",
            Self::Stale | Self::Ended => "stale",
            Self::NoReceiver | Self::Disconnected(_) => "disconnected",
            Self::OffPlan { .. } => "off_plan",
        }
    }

    pub(super) fn reason(&self) -> Option<String> {
        Some(match self {
            Self::Known => return None,
            Self::NoSource => "the node has no source; give it --position".into(),
            Self::Waiting => "the receiver has reported nothing yet".into(),
            Self::NoFix => "the receiver has no fix".into(),
            Self::Stale => format!("the receiver has reported nothing for {FIX_LIFE:?}"),
            Self::Ended => "the NMEA file has ended".into(),
            Self::NoReceiver => "gpsd has no receiver".into(),
            Self::Disconnected(cause) => cause.clone(),
            Self::OffPlan { distance_m } => format!("the node is {distance_m:.0} m off its plan"),
        })
    }

    /// Whether a change from the one to the other is not worth a line in the log.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self == other || matches!((self, other), (Self::OffPlan { .. }, Self::OffPlan { .. }))
    }

    pub(super) fn level(&self) -> Level {
        if matches!(self, Self::Known | Self::Waiting) { Level::Info } else { Level::Warn }
    }
}

/// A line for the log.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reason() {
            Some(reason) => write!(f, "no position: {reason}"),
            None => write!(f, "the node knows its position"),
        }
    }
}
