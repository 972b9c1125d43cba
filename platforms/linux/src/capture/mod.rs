//! `--capture`, as the loop sees it: tapes are handed to a thread, and never waited for.

mod writer;

use std::path::PathBuf;
use std::time::{Duration, SystemTime};
use std::{io, mem};

use hopwise_pcap::record::{Recorder, Rotation, Start};
use hopwise_stack::tape::Tape;
use hopwise_stack::{Instant, Node};

use crate::Error;
use crate::link::Links;
use writer::{Job, Writer};

/// A tape is handed over at this size or age. A killed node loses what has not been.
const TAPE_BYTES: usize = 64 * 1024;
const TAPE_AGE: Duration = Duration::from_millis(20);
/// How long after a loss the node is copied again.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

/// Where a node records its run, and how much of it is kept.
#[derive(Debug, Clone)]
pub struct CaptureSettings {
    /// The newest file.
    pub path: PathBuf,
    /// The size and number of the files.
    pub rotation: Rotation,
}

impl CaptureSettings {
    /// Creates the file, which may take rights that the node will not keep.
    pub(crate) fn open(&self, links: &Links, uptime: Instant) -> Result<Recorder, Error> {
        let time_of_day = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let epoch = time_of_day.saturating_sub(uptime.since(Instant::default()));
        let names = links.names().clone();
        Recorder::create(&self.path, Some(self.rotation), epoch, Box::new(move |id| names.of(id)))
            .map_err(|cause| Error::Capture { path: self.path.clone(), cause })
    }
}

pub(crate) struct Capture {
    writer: Writer,
    /// Set from a lost tape until the next start, to when that may be tried.
    resume_at: Option<Instant>,
    due: Option<Instant>,
}

impl Capture {
    pub(crate) fn start(recorder: Recorder, start: Start) -> io::Result<Self> {
        let writer = Writer::spawn(recorder)?;
        writer.offer(Job::Start(start.into()));
        Ok(Self { writer, resume_at: None, due: Some(Instant::default()) })
    }

    pub(crate) fn frames_lost(&self) -> u64 {
        self.writer.frames_lost()
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.due
    }

    pub(crate) fn finish_turn(&mut self, node: &mut Node, now: Instant) {
        let Some(tape) = node.tape() else { return };
        self.due = tape.began().map(|began| began + TAPE_AGE);
        if self.due.take_if(|due| *due <= now || tape.size() >= TAPE_BYTES).is_none() {
            return;
        }
        self.hand_over(tape, now);
        let is_wanted = match self.resume_at {
            Some(at) => at <= now && self.writer.has_caught_up(),
            None => self.writer.take_wish_for_start(),
        };
        if is_wanted {
            let is_taken = self.writer.offer(Job::Start(Start::of_running(node, now).into()));
            self.resume_at = (!is_taken).then_some(now + RETRY_PAUSE);
        }
    }

    /// Waits a little for the last calls to be written.
    pub(crate) fn finish(mut self, node: &mut Node, now: Instant) {
        if let Some(tape) = node.tape() {
            self.hand_over(tape, now);
        }
        self.writer.finish();
    }

    fn hand_over(&mut self, tape: &mut Tape, now: Instant) {
        let is_taken = self.resume_at.is_none()
            && self.writer.has_room()
            && self.writer.offer(Job::Tape(mem::replace(tape, self.writer.blank_tape())));
        if !is_taken {
            self.writer.count_lost(tape);
            tape.clear();
            self.resume_at.get_or_insert(now + RETRY_PAUSE);
        }
    }
}
