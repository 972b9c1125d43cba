//! Signals as a descriptor, so that the loop sees them like any other input.

use std::io;
use std::os::fd::{AsRawFd, RawFd};

use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

/// Is readable while one of its signals is pending.
pub(crate) struct Signals(SignalFd);

impl Signals {
    /// Takes the signals over for this thread, and for those that it starts later.
    pub(crate) fn catch(signals: impl IntoIterator<Item = Signal>) -> io::Result<Self> {
        let signals = SigSet::from_iter(signals);
        signals.thread_block()?;
        Ok(Self(SignalFd::with_flags(&signals, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?))
    }

    pub(crate) fn take(&self) {
        // This fails only when none is pending.
        let _ = self.0.read_signal();
    }
}

impl AsRawFd for Signals {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}
