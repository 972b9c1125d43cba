//! The loop's end of the control socket. None of its methods waits.

use std::os::fd::{AsRawFd, RawFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender, bounded};
use log::error;

use super::backlog::Narrator;
use super::protocol::{Question, Reply};
use super::socket_file::SocketFile;
use super::worker::{LoopHandle, Worker};
use crate::Error;
use crate::os::Waker;

pub(super) const EVENTS_IN_TRANSIT: usize = 256;

/// Serves clients on a thread of its own. It is readable while a question waits for an answer.
pub(crate) struct Server<E> {
    questions: Receiver<Question>,
    answers: Sender<Reply>,
    events: Sender<E>,
    events_lost: Arc<AtomicUsize>,
    asked: Waker,
    // Dropped after the channels, so that the worker wakes to find them closed.
    worker: WakeOnDrop,
    socket: SocketFile,
}

struct WakeOnDrop(Waker);

impl Drop for WakeOnDrop {
    fn drop(&mut self) {
        self.0.wake();
    }
}

impl<E: Send + 'static> Server<E> {
    pub(crate) fn start(
        socket: SocketFile,
        narrator: impl Narrator<Event = E>,
    ) -> Result<Self, Error> {
        let start = || {
            let (server, handle) = Self::with_handle(socket)?;
            let worker = Worker::new(server.socket.listener()?, handle, narrator);
            thread::Builder::new().name("control".to_owned()).spawn(|| {
                worker.run().unwrap_or_else(|cause| error!("the control socket failed: {cause}"));
            })?;
            io::Result::Ok(server)
        };
        start().map_err(|cause| Error::system("serve the control socket", cause))
    }

    fn with_handle(socket: SocketFile) -> io::Result<(Self, LoopHandle<E>)> {
        let (question_sender, questions) = bounded(1);
        let (answers, answer_receiver) = bounded(1);
        let (events, event_receiver) = bounded(EVENTS_IN_TRANSIT);
        let handle = LoopHandle {
            questions: question_sender,
            answers: answer_receiver,
            events: event_receiver,
            events_lost: Arc::default(),
            asked: Waker::new()?,
            published: Waker::new()?,
        };
        let server = Self {
            questions,
            answers,
            events,
            events_lost: handle.events_lost.clone(),
            asked: handle.asked.clone(),
            worker: WakeOnDrop(handle.published.clone()),
            socket,
        };
        Ok((server, handle))
    }

    /// The worker asks one at a time, however many clients it has, and waits for the `answer`.
    pub(crate) fn take_question(&self) -> Option<Question> {
        self.asked.reset();
        self.questions.try_recv().ok()
    }

    pub(crate) fn answer(&self, reply: Reply) {
        // This fails only if the worker has ended, and then nobody is waiting.
        let _ = self.answers.try_send(reply);
    }

    /// Events that the worker had no room for, or that a follower was too slow to read.
    pub(crate) fn events_lost(&self) -> u64 {
        self.events_lost.load(Relaxed) as u64
    }

    /// Hands events to the worker, and counts those that it has no room for.
    pub(crate) fn publish(&mut self, events: impl IntoIterator<Item = E>) {
        let mut any_sent = false;
        for event in events {
            if self.events.try_send(event).is_ok() {
                any_sent = true;
            } else {
                self.events_lost.fetch_add(1, Relaxed);
            }
        }
        if any_sent {
            self.worker.0.wake();
        }
    }
}

impl<E> AsRawFd for Server<E> {
    fn as_raw_fd(&self) -> RawFd {
        self.asked.as_raw_fd()
    }
}
