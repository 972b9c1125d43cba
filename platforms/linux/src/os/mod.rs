//! Thin wrappers around what the kernel offers. Nothing here knows about the mesh.

pub(crate) mod netlink;
mod poller;
mod signals;
mod waker;

pub(crate) use poller::{Interest, Poller};
pub(crate) use signals::StopSignals;
pub(crate) use waker::Waker;
