//! All that the gateway needs of a board.

use core::fmt;

use hopwise_stack::{Instant, Limits};
use serde::Serialize;
use smoltcp::phy::Device;
use smoltcp::wire::EthernetAddress;

/// The hardware under a gateway.
pub trait Board {
    /// An Ethernet driver, for frames of up to 1,514 bytes. It must pass up multicast frames, and
    /// leave checksums alone. A frame for which `transmit` has no room is dropped and counted, so
    /// a driver with a short ring should wait a little.
    type Device: Device;

    /// The Ethernet ports, always in the same order.
    fn ports(&mut self) -> &mut [Port<Self::Device>];

    /// The time since the start. It never runs backwards.
    fn now(&self) -> Instant;

    /// Fills `bytes` from a true source of entropy. If two starts ever get the same bytes, the
    /// mesh's encryption is broken.
    fn entropy(&mut self, bytes: &mut [u8]) -> Result<(), NoEntropy>;

    /// Waits until a port has a frame, or until `deadline`. It may return early.
    fn sleep(&mut self, deadline: Option<Instant>);

    /// Writes a line to the console, if there is one.
    fn log(&mut self, _line: fmt::Arguments<'_>) {}

    /// The sizes of the stack's tables. The usual ones suit 128 kB of RAM.
    fn limits(&self) -> Limits {
        crate::limits::small()
    }

    /// The bytes of heap that are free now. It is asked for each frame. A board that cannot tell
    /// must have room for every queue and table to be full at once.
    fn free_heap(&self) -> Option<usize> {
        None
    }

    /// The use of memory, for the status page.
    fn memory(&self) -> Option<Memory> {
        None
    }
}

/// One Ethernet port.
#[derive(Debug)]
#[non_exhaustive]
pub struct Port<D> {
    /// Its driver.
    pub device: D,
    /// Its address.
    pub mac: EthernetAddress,
}

impl<D> Port<D> {
    /// No other port on its segment may have the same `mac`.
    pub fn new(device: D, mac: EthernetAddress) -> Self {
        Self { device, mac }
    }
}

/// The board has no working source of entropy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no entropy for the boot nonce: {0}")]
pub struct NoEntropy(pub &'static str);

/// Sizes in bytes.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// The whole heap.
    pub heap_size: usize,
    /// The most of it that has been needed.
    pub heap_peak: usize,
    /// The whole call stack.
    pub stack_size: usize,
    /// The most of it that has been needed.
    pub stack_peak: usize,
}
