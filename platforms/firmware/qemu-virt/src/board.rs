//! Finds the virtio devices, and offers them to the gateway.

use alloc::vec::Vec;
use core::fmt;
use core::ptr::NonNull;

use hopwise_firmware::smoltcp::wire::EthernetAddress;
use hopwise_firmware::{Board, Instant, Memory, NoEntropy, Port};
use virtio_drivers::device::rng::VirtIORng;
use virtio_drivers::transport::mmio::{MmioTransport, MmioVersion};
use virtio_drivers::transport::{DeviceType, Transport};

use crate::dma::Dma;
use crate::nic::Nic;
use crate::ring::Rings;
use crate::{console, memory, sleep};

/// Slots count from 1, as their interrupts do.
const SLOTS: u8 = 8;
const SLOT_BYTES: usize = 0x1000;
const SLOT_ZERO: usize = 0x1000_0000;
/// The heap is measured with no more.
const MAX_PORTS: usize = 2;

pub struct Virt {
    ports: Vec<Port<Nic>>,
    rng: Option<VirtIORng<Dma, MmioTransport<'static>>>,
}

impl Virt {
    pub fn probe() -> Result<Self, &'static str> {
        let mut board = Self { ports: Vec::with_capacity(MAX_PORTS), rng: None };
        // QEMU fills the slots from the last, so this is the order of its command line.
        for slot in (1..=SLOTS).rev() {
            let address = SLOT_ZERO + usize::from(slot) * SLOT_BYTES;
            let header = NonNull::new(address as *mut _).expect("no slot lies at address 0");
            // SAFETY: the board has a virtio-mmio slot there, which nothing else uses.
            let Ok(transport) = (unsafe { MmioTransport::new(header, SLOT_BYTES) }) else {
                continue;
            };
            if transport.version() == MmioVersion::Legacy {
                return Err(
                    "virtio is in legacy mode; add `-global virtio-mmio.force-legacy=false`",
                );
            }
            match transport.device_type() {
                DeviceType::Network => board.add_port(slot, transport)?,
                DeviceType::EntropySource => board.rng = VirtIORng::new(transport).ok(),
                _ => {}
            }
        }
        Ok(board)
    }

    fn add_port(
        &mut self,
        slot: u8,
        transport: MmioTransport<'static>,
    ) -> Result<(), &'static str> {
        if self.ports.len() == MAX_PORTS {
            return Err("there is memory for only two virtio-net devices; remove the others");
        }
        let rings = Rings::new(transport).map_err(|_| "a virtio-net device did not start")?;
        let mac = EthernetAddress(rings.driver.mac_address());
        self.ports.push(Port::new(Nic::new(rings), mac));
        sleep::wake_on(slot);
        Ok(())
    }
}

impl Board for Virt {
    type Device = Nic;

    fn ports(&mut self) -> &mut [Port<Nic>] {
        &mut self.ports
    }

    fn now(&self) -> Instant {
        sleep::now()
    }

    fn entropy(&mut self, mut bytes: &mut [u8]) -> Result<(), NoEntropy> {
        let rng = self.rng.as_mut().ok_or(NoEntropy("add `-device virtio-rng-device`"))?;
        while !bytes.is_empty() {
            let filled = rng.request_entropy(bytes).ok().filter(|&filled| filled > 0);
            let rest = filled.and_then(|filled| bytes.get_mut(filled..));
            bytes = rest.ok_or(NoEntropy("virtio-rng gave none"))?;
        }
        Ok(())
    }

    fn sleep(&mut self, deadline: Option<Instant>) {
        sleep::until(deadline, || self.ports.iter_mut().any(|port| port.device.has_frame()));
    }

    fn log(&mut self, line: fmt::Arguments<'_>) {
        console::log(line);
    }

    fn free_heap(&self) -> Option<usize> {
        Some(memory::free_heap())
    }

    fn memory(&self) -> Option<Memory> {
        Some(memory::usage())
    }
}
