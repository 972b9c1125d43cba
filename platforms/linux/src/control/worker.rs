//! The thread that serves the control socket's clients.

use std::os::unix::net::UnixListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender, TryRecvError};

use super::backlog::{Backlog, Narrator};
use super::protocol::{Question, Reply, Request};
use super::server::EVENTS_IN_TRANSIT;
use super::session::Session;
use crate::os::{Interest, Poller, Waker};

pub(super) const MAX_CLIENTS: usize = 32;
/// Fewer than `MAX_CLIENTS`, so that followers cannot shut other clients out.
pub(super) const MAX_FOLLOWERS: usize = 16;
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);

/// The worker's ends of the channels to the loop.
pub(super) struct LoopHandle<E> {
    pub(super) questions: Sender<Question>,
    pub(super) answers: Receiver<Reply>,
    pub(super) events: Receiver<E>,
    pub(super) events_lost: Arc<AtomicUsize>,
    /// Wakes the loop.
    pub(super) asked: Waker,
    /// Wakes the worker.
    pub(super) published: Waker,
}

impl<E> LoopHandle<E> {
    /// Waits for the loop's next turn. There is no answer if the node stops first.
    fn ask(&self, question: Question) -> Option<Reply> {
        self.questions.try_send(question).ok()?;
        self.asked.wake();
        self.answers.recv().ok()
    }
}

#[derive(Clone, Copy)]
enum Source {
    Events,
    Session(usize),
    Listener,
}

pub(super) struct Worker<N: Narrator> {
    listener: UnixListener,
    node: LoopHandle<N::Event>,
    backlog: Backlog<N>,
    /// Oldest first.
    sessions: Vec<Session>,
}

impl<N: Narrator> Worker<N> {
    pub(super) fn new(listener: UnixListener, node: LoopHandle<N::Event>, narrator: N) -> Self {
        let backlog = Backlog::new(narrator);
        Self { listener, node, backlog, sessions: Vec::new() }
    }

    /// Serves clients until the loop drops its end of the channels.
    pub(super) fn run(mut self) -> io::Result<()> {
        let mut poller = Poller::new();
        loop {
            self.list_sources(&mut poller);
            for source in poller.wait(None)? {
                match source {
                    Source::Events if self.take_events().is_err() => return Ok(()),
                    Source::Events => {}
                    Source::Session(position) => self.serve(position),
                    Source::Listener => self.accept(),
                }
            }
            self.sessions.retain(|session| !session.is_closed());
            for session in &mut self.sessions {
                let missed = session.catch_up(&self.backlog);
                self.node.events_lost.fetch_add(missed as usize, Relaxed);
            }
        }
    }

    fn list_sources(&self, poller: &mut Poller<Source>) {
        poller.clear();
        poller.watch(&self.node.published, Interest::Read, Source::Events);
        for (position, session) in self.sessions.iter().enumerate() {
            poller.watch(session, session.interest(), Source::Session(position));
        }
        // Last, because accepting a client can move the others.
        poller.watch(&self.listener, Interest::Read, Source::Listener);
    }

    /// Moves events to the backlog, and fails once the node has stopped.
    fn take_events(&mut self) -> Result<(), TryRecvError> {
        self.node.published.reset();
        // One more than the channel holds reaches its end. Later events bring their own wake-up.
        for _ in 0..=EVENTS_IN_TRANSIT {
            match self.node.events.try_recv() {
                Err(TryRecvError::Empty) => break,
                event => self.backlog.push(event?),
            }
        }
        Ok(())
    }

    fn serve(&mut self, position: usize) {
        let Some(request) = self.sessions[position].advance() else {
            return;
        };
        let followers = self.sessions.iter().filter(|session| session.is_following()).count();
        let session = &mut self.sessions[position];
        match request {
            Request::Ask(question) => match self.node.ask(question) {
                Some(reply) => session.reply([reply]),
                None => session.refuse("it is stopping"),
            },
            Request::RecentEvents => {
                let events = self.backlog.read_from(self.backlog.start());
                session.reply(events.map(Reply::Event).chain([Reply::End]));
            }
            Request::FollowEvents if followers < MAX_FOLLOWERS => session.follow(&self.backlog),
            Request::FollowEvents => {
                session.refuse("too many clients follow its events; stop one of them");
            }
        }
    }

    fn accept(&mut self) {
        match self.listener.accept().and_then(|(stream, _)| Session::new(stream)) {
            Ok(session) => self.admit(session),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            // We are out of descriptors or memory. The client still waits, so we would spin.
            Err(_) => thread::sleep(PAUSE_AFTER_FAILED_ACCEPT),
        }
    }

    /// A request is served in moments, so the oldest client that is not a follower has stalled.
    fn admit(&mut self, session: Session) {
        if self.sessions.len() == MAX_CLIENTS
            && let Some(stalled) = self.sessions.iter().position(|other| !other.is_following())
        {
            self.sessions.remove(stalled);
        }
        self.sessions.push(session);
    }
}
