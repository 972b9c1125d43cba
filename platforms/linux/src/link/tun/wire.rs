//! A TUN device as smoltcp sees it, for the length of one call.
//!
//! smoltcp's own `TunTapInterface` panics when the device goes down.

use smoltcp::phy::{self, DeviceCapabilities, Medium};
use smoltcp::time::Instant;

use crate::link::device::Device;

pub(super) struct Wire<'a> {
    /// A packet that has been read already.
    pub(super) incoming: Option<&'a [u8]>,
    /// Whether the kernel took the last packet written.
    pub(super) was_taken: bool,
    device: &'a Device,
    mtu: usize,
    outgoing: &'a mut Vec<u8>,
}

pub(super) struct Incoming<'a>(&'a [u8]);

impl<'a> Wire<'a> {
    pub(super) fn new(device: &'a Device, mtu: usize, outgoing: &'a mut Vec<u8>) -> Self {
        Self { incoming: None, was_taken: false, device, mtu, outgoing }
    }
}

impl phy::Device for Wire<'_> {
    type RxToken<'t>
        = Incoming<'t>
    where
        Self: 't;
    type TxToken<'t>
        = &'t mut Self
    where
        Self: 't;

    fn receive(&mut self, _: Instant) -> Option<(Incoming<'_>, &mut Self)> {
        Some((Incoming(self.incoming.take()?), self))
    }

    fn transmit(&mut self, _: Instant) -> Option<&mut Self> {
        Some(self)
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        (capabilities.medium, capabilities.max_transmission_unit) = (Medium::Ip, self.mtu);
        capabilities
    }
}

impl phy::RxToken for Incoming<'_> {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(self.0)
    }
}

impl phy::TxToken for &mut Wire<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, fill: F) -> R {
        self.outgoing.clear();
        self.outgoing.resize(length, 0);
        let result = fill(self.outgoing);
        self.was_taken = self.device.write(self.outgoing);
        result
    }
}
