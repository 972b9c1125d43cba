//! `tap` links: the node is a station of its own, cabled to a TAP device.

use std::os::fd::BorrowedFd;

use hopwise_stack::{Instant, LinkAddress, LinkConfig, Transmit};
use smoltcp::wire::{ETHERNET_HEADER_LEN, EthernetFrame};
use tun_tap::Mode;

use super::device::Device;
use super::port::Inlet;
use super::transport::Transport;
use super::{LinkError, MAX_MTU, State, vlan};
use crate::InterfaceName;

const GROUP_BIT: u8 = 0b01;
const LOCALLY_ADMINISTERED_BIT: u8 = 0b10;

pub(super) struct Tap {
    device: Device,
    /// Not the device's, since a bridge keeps frames for that address to itself.
    mac: [u8; 6],
    incoming: Box<[u8]>,
    outgoing: Vec<u8>,
}

impl Tap {
    pub(super) fn new(name: InterfaceName) -> Result<Self, LinkError> {
        let mut mac = [0; 6];
        getrandom::fill(&mut mac)
            .map_err(|cause| LinkError::system(format!("draw an address for {name}"), cause))?;
        mac[0] = mac[0] & !GROUP_BIT | LOCALLY_ADMINISTERED_BIT;
        let incoming = vec![0; ETHERNET_HEADER_LEN + vlan::TAG_BYTES + MAX_MTU].into();
        Ok(Self { device: Device::new(name, Mode::Tap), mac, incoming, outgoing: Vec::new() })
    }
}

impl Transport for Tap {
    fn follow(&mut self, _: Instant) -> Result<State, LinkError> {
        Ok(self.device.follow()?.map_or(State::Missing, |interface| {
            let config = LinkConfig::ethernet(self.mac.into(), interface.mtu.min(MAX_MTU));
            State::of(&interface, config)
        }))
    }

    fn is_stale(&self) -> bool {
        self.device.is_deleted()
    }

    fn close(&mut self) {
        self.device.close();
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.device.descriptor()
    }

    fn receive(&mut self, inlet: &mut Inlet<'_>) -> bool {
        let Some(bytes) = self.device.read(&mut self.incoming) else { return false };
        if let Ok(frame) = EthernetFrame::new_checked(bytes) {
            let (ethertype, payload) =
                vlan::strip_priority_tag(frame.ethertype().into(), frame.payload());
            inlet.frame(frame.src_addr().0, frame.dst_addr().0, ethertype, payload);
        }
        true
    }

    fn send(&mut self, _: Instant, to: LinkAddress, frame: &Transmit<'_>) -> bool {
        let Some(to) = to.mac() else { return false };
        self.outgoing.clear();
        for part in [&to[..], &self.mac, &frame.ethertype.to_be_bytes(), frame.payload] {
            self.outgoing.extend_from_slice(part);
        }
        self.device.write(&self.outgoing)
    }
}
