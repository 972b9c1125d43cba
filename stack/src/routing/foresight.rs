//! Predicts how long routes will last, from the courses that requests and replies carry.

use alloc::vec::Vec;
use core::time::Duration;

use super::Context;
use crate::position::{HORIZON, link_life};
use crate::wire::Forecast;
use crate::{Course, NeighbourId, Protocol};

/// A board that is never told its position saves flash with `--cfg hopwise_no_positions`. As a cargo
/// feature, it would be lost by any build that lists its protocols.
const HEEDS_POSITIONS: bool = !cfg!(hopwise_no_positions);

/// What a search asks for before it takes any route.
pub(super) const MIN_LIFE: Duration = Duration::from_secs(15);

/// What a message says of a way through its sender. Lives are unknown without positions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prospect {
    /// The life of the link to the sender.
    pub(super) link: Option<Duration>,
    /// The life of the whole way.
    pub(super) life: Option<Duration>,
    /// The least that a request will take.
    pub(super) min_life: Duration,
}

impl Prospect {
    /// Whether a request has come over a link that will not last for as long as it asks.
    pub(super) fn falls_short(self) -> bool {
        self.life.or(self.link).is_some_and(|life| life < self.min_life)
    }
}

impl Context<'_> {
    /// Whether this node knows where it is, and its protocol has a use for that.
    pub(super) fn has_position(&self) -> bool {
        HEEDS_POSITIONS
            && self.fix.is_some_and(|fix| fix.is_fresh(self.now))
            && self.config.protocol.heeds_positions(self.config.profile)
    }

    /// As much of this node's course as its protocol tells.
    pub(super) fn course(&self) -> Option<Course> {
        let waypoints = match self.config.protocol {
            _ if !self.has_position() => return None,
            Protocol::Uiop => 0,
            _ => Forecast::MAX_WAYPOINTS,
        };
        self.fix?.ahead(self.now, waypoints)
    }

    /// Weighs the forecast that came with a neighbour's message.
    pub(super) fn foresee(&mut self, from: NeighbourId, forecast: Forecast) -> Prospect {
        let Forecast { life, min_life, course } = forecast;
        let range_m = self.links.get(from.link).and_then(|link| link.config.range_m);
        let link = course.as_ref().and_then(|theirs| {
            let ours = self.course()?;
            Some(range_m.map_or(HORIZON, |range_m| link_life(&ours, theirs, range_m.into())))
        });
        self.neighbours.note_forecast(from, course.is_some(), link.map(|life| self.now + life));
        Prospect { link, life: link.zip(life).map(|(link, rest)| link.min(rest)), min_life }
    }

    /// A message with this node's course, if it has one. Without, UIOP, PATH and PRE still pass the rest on.
    pub(super) fn with_forecast(
        &self,
        message: Vec<u8>,
        life: Option<Duration>,
        min_life: Duration,
    ) -> Vec<u8> {
        match self.course() {
            None if !self.config.protocol.needs_positions() => message,
            course => Forecast { life, min_life, course }.attach(message),
        }
    }
}
