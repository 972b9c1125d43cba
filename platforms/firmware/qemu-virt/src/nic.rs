//! virtio-net as a smoltcp device.

use core::cell::RefCell;
use core::ops::Range;
use core::time::Duration;

use hopwise_firmware::smoltcp::phy::{self, DeviceCapabilities};
use hopwise_firmware::smoltcp::time::Instant;

use crate::ring::{Buffer, FRAME_BYTES, Rings};
use crate::sleep;

/// QEMU sends from another thread, which a busy host may keep waiting.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Nic(RefCell<Rings>);

pub struct RxToken<'a> {
    nic: &'a Nic,
    buffer: Buffer,
    frame: Range<usize>,
}

pub struct TxToken<'a>(&'a Nic);

impl Nic {
    pub fn new(rings: Rings) -> Self {
        Self(RefCell::new(rings))
    }

    /// Clears its interrupt, and then says whether a frame is waiting.
    pub fn has_frame(&mut self) -> bool {
        let driver = &mut self.0.get_mut().driver;
        driver.ack_interrupt();
        driver.poll_receive().is_some()
    }

    fn wait_for_room(&mut self) -> Option<()> {
        let (rings, mut deadline) = (self.0.get_mut(), None);
        while !rings.has_room() {
            let now = sleep::now();
            if *deadline.get_or_insert(now + PATIENCE) <= now {
                return None;
            }
            sleep::until(deadline, || {
                rings.driver.ack_interrupt();
                rings.has_room()
            });
        }
        Some(())
    }
}

impl phy::Device for Nic {
    type RxToken<'a> = RxToken<'a>;
    type TxToken<'a> = TxToken<'a>;

    fn receive(&mut self, _: Instant) -> Option<(RxToken<'_>, TxToken<'_>)> {
        self.0.get_mut().driver.poll_receive()?;
        self.wait_for_room()?;
        let (buffer, frame) = self.0.get_mut().take_received()?;
        Some((RxToken { nic: self, buffer, frame }, TxToken(self)))
    }

    fn transmit(&mut self, _: Instant) -> Option<TxToken<'_>> {
        self.wait_for_room().map(|()| TxToken(self))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.medium = phy::Medium::Ethernet;
        capabilities.max_transmission_unit = FRAME_BYTES;
        capabilities
    }
}

impl phy::RxToken for RxToken<'_> {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(&self.buffer[self.frame.clone()])
    }
}

impl Drop for RxToken<'_> {
    fn drop(&mut self) {
        self.nic.0.borrow_mut().lend_for_receiving(core::mem::take(&mut self.buffer));
    }
}

impl phy::TxToken for TxToken<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, write: F) -> R {
        self.0.0.borrow_mut().send(length, write)
    }
}
