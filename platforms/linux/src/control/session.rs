//! One client's connection. Nothing here blocks, and a client costs bounded memory.

use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;

use super::backlog::{Backlog, Narrator};
use super::protocol::{self, Reply, Request};
use crate::os::Interest;

const MAX_REQUEST_BYTES: usize = 256;

pub(super) struct Session {
    stream: UnixStream,
    stage: Stage,
    unsent: Vec<u8>,
}

enum Stage {
    /// Holds the start of the request.
    Listening(Vec<u8>),
    /// Closes once all has been sent.
    Replying,
    /// Holds the client's place in the backlog, and how many events it has missed from there.
    Following {
        place: u64,
        missed: u64,
    },
    Closed,
}

impl Session {
    pub(super) fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self { stream, stage: Stage::Listening(Vec::new()), unsent: Vec::new() })
    }

    pub(super) fn is_following(&self) -> bool {
        matches!(self.stage, Stage::Following { .. })
    }

    pub(super) fn is_closed(&self) -> bool {
        matches!(self.stage, Stage::Closed)
    }

    pub(super) fn interest(&self) -> Interest {
        match self.stage {
            Stage::Listening(_) => Interest::Read,
            _ if self.unsent.is_empty() => Interest::HangUp,
            _ => Interest::Write,
        }
    }

    /// Acts on what `interest` waited for, and gives the request if that completes it.
    pub(super) fn advance(&mut self) -> Option<Request> {
        let outcome = match self.interest() {
            Interest::Read => self.read_request(),
            Interest::Write => self.write().map(|()| None),
            Interest::HangUp => Err(io::ErrorKind::BrokenPipe.into()),
        };
        outcome.unwrap_or_else(|error| {
            if error.kind() != io::ErrorKind::WouldBlock {
                self.stage = Stage::Closed;
            }
            None
        })
    }

    fn read_request(&mut self) -> io::Result<Option<Request>> {
        let Stage::Listening(line) = &mut self.stage else {
            return Ok(None);
        };
        let mut chunk = [0; MAX_REQUEST_BYTES];
        match self.stream.read(&mut chunk)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            length => line.extend_from_slice(&chunk[..length]),
        }
        if !line.contains(&b'\n') && line.len() < MAX_REQUEST_BYTES {
            return Ok(None);
        }
        let request = serde_json::from_slice(line).ok();
        if request.is_none() {
            self.refuse(
                "it does not know the request; use the same version of hopwise as the node",
            );
        }
        Ok(request)
    }

    fn write(&mut self) -> io::Result<()> {
        let sent = self.stream.write(&self.unsent)?;
        self.unsent.drain(..sent);
        if self.unsent.is_empty() && !self.is_following() {
            self.stage = Stage::Closed;
        }
        Ok(())
    }

    /// Sends these and then closes.
    pub(super) fn reply(&mut self, replies: impl IntoIterator<Item = Reply>) {
        self.stage = Stage::Replying;
        self.queue(replies);
    }

    pub(super) fn refuse(&mut self, reason: &str) {
        self.reply([Reply::Refused(reason.to_owned())]);
    }

    pub(super) fn follow(&mut self, backlog: &Backlog<impl Narrator>) {
        self.stage = Stage::Following { place: backlog.start(), missed: 0 };
    }

    /// Queues new events for a follower that has taken the last ones. Gives the number that it has
    /// missed since the last call.
    pub(super) fn catch_up(&mut self, backlog: &Backlog<impl Narrator>) -> u64 {
        let Stage::Following { place, missed: counted } = self.stage else { return 0 };
        let missed = backlog.missed_from(place);
        self.stage = if self.unsent.is_empty() {
            self.queue(backlog.read_from(place).map(Reply::Event));
            Stage::Following { place: backlog.end(), missed: 0 }
        } else {
            Stage::Following { place, missed }
        };
        missed - counted
    }

    fn queue(&mut self, replies: impl IntoIterator<Item = Reply>) {
        for reply in replies {
            protocol::append_line(&mut self.unsent, &reply);
        }
    }
}

impl AsRawFd for Session {
    fn as_raw_fd(&self) -> RawFd {
        self.stream.as_raw_fd()
    }
}
