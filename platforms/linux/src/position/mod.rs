//! Tells the stack where the node is, from a receiver, a plan, both, or a fixed point.

mod gpsd;
mod nmea;
mod reader;
mod serial;
mod state;
mod status;

use std::cell::RefCell;
use std::time::{Duration, SystemTime};

use hopwise_position::{Fix, Follower, Location, Plan, Progress, Source};
use hopwise_stack::{Course, Instant, Node};

use crate::Settings;
use crate::features::HAS_POSITIONS;
use crate::os::Waker;
use crate::state_log::StateLog;
use reader::{News, Reader};
use state::State;

/// How long a fix serves if no other follows.
const FIX_LIFE: Duration = Duration::from_secs(5);
const FOR_GOOD: Duration = Duration::MAX;

pub(crate) struct Position {
    reader: Option<Reader>,
    mission: Option<Mission>,
    fixed: Option<Location>,
    state: State,
    /// The receiver's latest fix, until it is withdrawn or stale.
    fix: Option<(Instant, Fix)>,
    /// When the receiver has been silent for too long, or with none, the plan's next waypoint.
    due: Option<Instant>,
    /// Whether the receiver is a file that has been played to its end.
    has_ended: bool,
    log: StateLog,
    wake_loop: Waker,
}

struct Mission {
    plan: Plan,
    /// `status` consults it too, which without a fix changes nothing.
    follower: RefCell<Follower>,
    started: Instant,
}

impl Position {
    pub(crate) fn start(settings: &Settings, news: &Waker, node: &mut Node, now: Instant) -> Self {
        let mut position = Self {
            reader: None,
            mission: None,
            fixed: None,
            state: State::NoSource,
            fix: None,
            due: None,
            has_ended: false,
            log: StateLog::new(),
            wake_loop: news.clone(),
        };
        position.reconfigure(settings, node, now);
        position
    }

    /// A receiver that stays is not disturbed, and a plan that stays keeps its start.
    pub(crate) fn reconfigure(&mut self, settings: &Settings, node: &mut Node, now: Instant) {
        if !HAS_POSITIONS {
            return self.lose(State::NoSource, node, now);
        }
        if settings.plan.as_ref() != self.mission.as_ref().map(|mission| &mission.plan) {
            self.mission = settings.plan.clone().map(|plan| {
                let follower = Follower::new(plan.clone(), SystemTime::now()).into();
                Mission { plan, follower, started: now }
            });
        }
        let mut receiver = None;
        self.fixed = None;
        for source in &settings.position {
            match source {
                Source::Receiver(named) => receiver = Some(named),
                Source::Fixed(location) => self.fixed = Some(*location),
                Source::Plan(_) => {}
            }
        }
        if receiver.is_some() && receiver == self.reader.as_ref().map(Reader::receiver) {
            return;
        }
        (self.reader, self.fix, self.due, self.has_ended) = (None, None, None, false);
        let Some(receiver) = receiver else { return self.follow_alone(node, now) };
        let state = match Reader::start(receiver.clone(), self.wake_loop.clone()) {
            Ok(reader) => {
                self.reader = Some(reader);
                State::Waiting
            }
            Err(cause) => State::Disconnected(format!("cannot start a thread: {cause}; reload")),
        };
        self.lose(state, node, now);
    }

    /// Takes what the reader's thread has found.
    pub(crate) fn poll(&mut self, node: &mut Node, now: Instant) {
        for news in self
            .reader
            .as_ref()
            .filter(|_| HAS_POSITIONS)
            .map(Reader::take_news)
            .unwrap_or_default()
        {
            match news {
                News::Fix(fix) => self.take_fix(fix, node, now),
                News::NoFix => {
                    self.lose(State::NoFix, node, now);
                    self.due = Some(now + FIX_LIFE);
                }
                News::NoReceiver => self.lose(State::NoReceiver, node, now),
                News::Opened => self.lose(State::Waiting, node, now),
                News::Ended if self.fix.is_some() => self.has_ended = true,
                News::Ended => self.lose(State::Ended, node, now),
                News::Failed(cause) => self.lose(State::Disconnected(cause), node, now),
            }
        }
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.due.into_iter().chain(self.log.poll_at()).min()
    }

    pub(crate) fn handle_timeout(&mut self, node: &mut Node, now: Instant) {
        if self.due.take_if(|due| *due <= now).is_some() {
            match &self.reader {
                Some(_) if self.has_ended => self.lose(State::Ended, node, now),
                Some(_) => self.lose(State::Stale, node, now),
                None => self.follow_alone(node, now),
            }
        }
        self.log.handle_timeout(now, self.state.level(), &self.state);
    }

    fn take_fix(&mut self, fix: Fix, node: &mut Node, now: Instant) {
        let progress = self.mission.as_mut().map(|mission| {
            mission.follower.get_mut().progress(now.since(mission.started), Some(fix.location))
        });
        match progress {
            None => self.give(fix.course(), FIX_LIFE, node, now),
            Some(Progress::On { course, .. }) => self.give(course, FIX_LIFE, node, now),
            Some(Progress::Off { distance_m }) => {
                self.lose(State::OffPlan { distance_m }, node, now)
            }
        }
        (self.fix, self.due) = (Some((now, fix)), Some(now + FIX_LIFE));
    }

    /// Goes by the settings, with no receiver to gainsay them.
    fn follow_alone(&mut self, node: &mut Node, now: Instant) {
        if let Some(Progress::On { course, renew_in, .. }) = self.planned(now) {
            self.due = renew_in.map(|wait| now + wait);
            self.give(course, FOR_GOOD, node, now);
        } else if let Some(location) = self.fixed {
            let course = Course::fixed(location.point());
            let course =
                if location.altitude.is_some() { course } else { course.without_altitude() };
            self.give(course, FOR_GOOD, node, now);
        } else {
            self.lose(State::NoSource, node, now);
        }
    }

    fn planned(&self, now: Instant) -> Option<Progress> {
        let mission = self.mission.as_ref().filter(|_| HAS_POSITIONS && self.reader.is_none())?;
        Some(mission.follower.borrow_mut().progress(now.since(mission.started), None))
    }

    fn give(&mut self, course: Course, good_for: Duration, node: &mut Node, now: Instant) {
        node.handle_position(now, course, good_for);
        self.enter(State::Known, now);
    }

    fn lose(&mut self, state: State, node: &mut Node, now: Instant) {
        if self.state == State::Known {
            node.handle_position_lost(now);
        }
        (self.fix, self.due) = (None, None);
        self.enter(state, now);
    }

    fn enter(&mut self, state: State, now: Instant) {
        if !state.is_like(&self.state) {
            self.log.note_change(now, state.level(), &state);
        }
        self.state = state;
    }
}
