//! One virtio-net device, and the buffers that it is lent.

use alloc::vec;
use alloc::vec::Vec;

use virtio_drivers::device::net::VirtIONetRaw;
use virtio_drivers::transport::mmio::MmioTransport;

use crate::dma::{Dma, MAX_QUEUE_SIZE};

const QUEUE_SIZE: usize = 2;
const _: () = assert!(QUEUE_SIZE <= MAX_QUEUE_SIZE);
const HEADER_BYTES: usize = 12;
pub const FRAME_BYTES: usize = 1514;

pub struct Rings {
    pub driver: VirtIONetRaw<Dma, MmioTransport<'static>, QUEUE_SIZE>,
    receiving: Vec<Loan>,
    sending: Vec<Loan>,
    spare: Vec<Buffer>,
}

/// It is never freed, so a device cannot outlive it.
pub type Buffer = &'static mut [u8];

/// A buffer that the device has. Nothing touches it until the device returns the token.
struct Loan {
    token: u16,
    buffer: Buffer,
    length: usize,
}

impl Rings {
    pub fn new(transport: MmioTransport<'static>) -> virtio_drivers::Result<Self> {
        let buffer = |_| vec![0; HEADER_BYTES + FRAME_BYTES].leak();
        let mut rings = Self {
            driver: VirtIONetRaw::new(transport)?,
            receiving: Vec::new(),
            sending: Vec::new(),
            spare: (0..QUEUE_SIZE).map(buffer).collect(),
        };
        (0..QUEUE_SIZE).map(buffer).for_each(|buffer| rings.lend_for_receiving(buffer));
        Ok(rings)
    }

    pub fn lend_for_receiving(&mut self, buffer: Buffer) {
        // SAFETY: the buffer stays in its loan until `take_received`.
        let token = unsafe { self.driver.receive_begin(buffer) };
        let token = token.expect("the queue has a place for each buffer");
        self.receiving.push(Loan { token, length: buffer.len(), buffer });
    }

    /// A buffer that must be lent again, and the place of the frame in it.
    pub fn take_received(&mut self) -> Option<(Buffer, core::ops::Range<usize>)> {
        let Loan { token, buffer, .. } = take(&mut self.receiving, self.driver.poll_receive()?)?;
        // SAFETY: this is the buffer that was lent with this token.
        let (start, length) =
            unsafe { self.driver.receive_complete(token, buffer) }.unwrap_or((0, 0));
        let end = buffer.len().min(start + length);
        Some((buffer, start..end))
    }

    pub fn has_room(&mut self) -> bool {
        while let Some(token) = self.driver.poll_transmit()
            && let Some(Loan { buffer, length, .. }) = take(&mut self.sending, token)
        {
            // SAFETY: these are the bytes that were lent with this token.
            let result = unsafe { self.driver.transmit_complete(token, &buffer[..length]) };
            result.expect("the device has just named this token");
            self.spare.push(buffer);
        }
        !self.spare.is_empty()
    }

    /// Call it only after [`Rings::has_room`] has said so.
    pub fn send<R>(&mut self, frame_bytes: usize, write: impl FnOnce(&mut [u8]) -> R) -> R {
        let buffer = self.spare.pop().expect("there is room");
        // The header stays zero, which asks for no offloads.
        let length = HEADER_BYTES + frame_bytes;
        let result = write(&mut buffer[HEADER_BYTES..length]);
        // SAFETY: the buffer stays in its loan until `has_room` gets the token back.
        let token = unsafe { self.driver.transmit_begin(&buffer[..length]) };
        let token = token.expect("the queue has a place for each buffer");
        self.sending.push(Loan { token, buffer, length });
        result
    }
}

fn take(loans: &mut Vec<Loan>, token: u16) -> Option<Loan> {
    let place = loans.iter().position(|loan| loan.token == token)?;
    Some(loans.swap_remove(place))
}
