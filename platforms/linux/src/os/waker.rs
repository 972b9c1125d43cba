//! Ending another thread's wait on its descriptors.

use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Arc;

use nix::sys::eventfd::{EfdFlags, EventFd};

/// A descriptor that is readable from a `wake` until the next `reset`. Clones share it.
#[derive(Clone)]
pub(crate) struct Waker(Arc<EventFd>);

impl Waker {
    pub(crate) fn new() -> io::Result<Self> {
        let counter = EventFd::from_flags(EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC)?;
        Ok(Self(Arc::new(counter)))
    }

    pub(crate) fn wake(&self) {
        // This fails only when the counter is full, and then it is readable already.
        let _ = self.0.write(1);
    }

    pub(crate) fn reset(&self) {
        // This fails only when the counter is zero already.
        let _ = self.0.read();
    }
}

impl AsRawFd for Waker {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}
