//! Sleeping until a descriptor is ready or a deadline has come.

use std::os::fd::AsRawFd;
use std::time::Duration;
use std::{io, ptr};

use nix::errno::Errno;
use nix::libc;
use nix::sys::time::TimeSpec;

/// What to wait for. An error or a hang-up ends the wait whatever the interest.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Interest {
    Read,
    Write,
    HangUp,
}

/// A set of descriptors, each with a token that names it to the caller.
///
/// The caller lists them afresh for each wait, so descriptors can come and go freely. The lists
/// keep their memory from one wait to the next, which nix's borrowing `PollFd` would not allow.
pub(crate) struct Poller<T> {
    descriptors: Vec<libc::pollfd>,
    tokens: Vec<T>,
}

impl<T: Copy> Poller<T> {
    pub(crate) fn new() -> Self {
        Self { descriptors: Vec::new(), tokens: Vec::new() }
    }

    pub(crate) fn clear(&mut self) {
        self.descriptors.clear();
        self.tokens.clear();
    }

    pub(crate) fn watch(&mut self, descriptor: &impl AsRawFd, interest: Interest, token: T) {
        let events = match interest {
            Interest::Read => libc::POLLIN,
            Interest::Write => libc::POLLOUT,
            Interest::HangUp => 0,
        };
        self.descriptors.push(libc::pollfd { fd: descriptor.as_raw_fd(), events, revents: 0 });
        self.tokens.push(token);
    }

    /// Sleeps, for ever if there is no timeout, and gives the ready tokens in the order watched.
    pub(crate) fn wait(
        &mut self,
        timeout: Option<Duration>,
    ) -> io::Result<impl Iterator<Item = T>> {
        let timeout = timeout.map(TimeSpec::from_duration);
        let timeout = timeout.as_ref().map_or(ptr::null(), |time| time.as_ref());
        let count = self.descriptors.len() as libc::nfds_t;
        // SAFETY: the first two arguments describe `self.descriptors`, and `timeout` is null or
        // points to a local. Both outlive the call. A null signal mask is allowed.
        let outcome =
            unsafe { libc::ppoll(self.descriptors.as_mut_ptr(), count, timeout, ptr::null()) };
        match Errno::result(outcome) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        let watched = self.descriptors.iter().zip(&self.tokens);
        Ok(watched.filter(|(descriptor, _)| descriptor.revents != 0).map(|(_, token)| *token))
    }
}
