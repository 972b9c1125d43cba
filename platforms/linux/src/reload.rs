//! Reading the settings again, away from the loop: a disk or a file server may take any time.

use std::sync::Arc;
use std::{mem, thread};

use crossbeam_channel::{Receiver, bounded};
use log::{error, info, warn};

use crate::os::Waker;
use crate::{Settings, report};

/// Why settings could not be read, or put in force.
pub type ReloadError = Box<dyn std::error::Error + Send + Sync>;

type Read = dyn Fn() -> Result<Settings, ReloadError> + Send + Sync;

pub(crate) struct Reloader {
    read: Arc<Read>,
    done: Waker,
    reading: Option<Receiver<Result<Settings, ReloadError>>>,
    /// The files may have changed since the read under way began.
    is_asked_again: bool,
    record: report::Reloads,
}

impl Reloader {
    pub(crate) fn new(read: Arc<Read>, done: Waker) -> Self {
        Self { read, done, reading: None, is_asked_again: false, record: Default::default() }
    }

    /// Starts a read. There is one at a time, however many are asked for.
    pub(crate) fn ask(&mut self) {
        if self.reading.is_some() {
            if !mem::replace(&mut self.is_asked_again, true) {
                warn!("the last reload is still reading its files; another will follow it");
            }
            return;
        }
        let (sender, receiver) = bounded(1);
        let (read, done) = (self.read.clone(), self.done.clone());
        let job = move || {
            // This fails only if the node has stopped.
            let _ = sender.send(read());
            done.wake();
        };
        match thread::Builder::new().name("reload".to_owned()).spawn(job) {
            Ok(_) => self.reading = Some(receiver),
            Err(cause) => self.conclude(Err(format!("cannot start a thread: {cause}").into())),
        }
    }

    /// What a read has found. The caller puts it in force, and then calls `conclude`.
    pub(crate) fn poll(&mut self) -> Option<Result<Settings, ReloadError>> {
        let outcome = self.reading.as_ref()?.try_recv().ok()?;
        self.reading = None;
        if mem::take(&mut self.is_asked_again) {
            self.ask();
        }
        Some(outcome)
    }

    pub(crate) fn conclude(&mut self, outcome: Result<(), ReloadError>) {
        self.record.error = outcome.err().map(|error| error.to_string());
        if let Some(error) = &self.record.error {
            self.record.failed += 1;
            error!("the reload failed, and the running settings stay in force: {error}");
        } else {
            self.record.succeeded += 1;
            info!("reloaded the settings");
        }
    }

    pub(crate) fn report(&self) -> report::Reloads {
        self.record.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::os::{Interest, Poller};

    #[test]
    fn a_stalled_read_blocks_nobody_and_is_followed_by_one_more() {
        let (disk, files) = bounded::<&str>(0);
        let done = Waker::new().unwrap();
        let mut reloader = Reloader::new(Arc::new(move || Err(files.recv()?.into())), done.clone());
        (0..5).for_each(|_| reloader.ask());
        assert!(reloader.poll().is_none());

        for text in ["first", "second"] {
            disk.send(text).unwrap();
            let mut poller = Poller::new();
            poller.watch(&done, Interest::Read, ());
            assert_eq!(poller.wait(None).unwrap().count(), 1);
            done.reset();
            assert_eq!(reloader.poll().unwrap().unwrap_err().to_string(), text);
        }
        assert!(reloader.reading.is_none());
    }
}
