//! `tun` links: the node is an IP host of its own behind a TUN device, and speaks UDP as a `udp`
//! link does.

mod host;
mod route;
mod too_big;
mod wire;

use std::os::fd::BorrowedFd;
use std::time::Duration;

use hopwise_stack::{Instant, LinkAddress, Transmit};
use tun_tap::Mode;

use super::device::Device;
use super::port::Inlet;
use super::spec::UdpOptions;
use super::transport::Transport;
use super::{LinkError, State, datagram};
use crate::InterfaceName;
use host::{Host, MAX_PACKET_BYTES};

/// How long a router's word on a path's MTU is believed, as RFC 1191 and RFC 8201 advise.
const PATH_MTU_LIFETIME: Duration = Duration::from_secs(600);

pub(super) struct Tun {
    options: UdpOptions,
    device: Device,
    host: Option<Host>,
    bottleneck: Option<Bottleneck>,
    is_stale: bool,
    buffer: Box<[u8]>,
}

#[derive(Clone, Copy)]
struct Bottleneck {
    mtu: usize,
    until: Instant,
}

impl Tun {
    pub(super) fn new(name: InterfaceName, options: UdpOptions) -> Self {
        let (device, buffer) = (Device::new(name, Mode::Tun), vec![0; MAX_PACKET_BYTES].into());
        Self { options, device, host: None, bottleneck: None, is_stale: false, buffer }
    }
}

impl Transport for Tun {
    fn follow(&mut self, now: Instant) -> Result<State, LinkError> {
        self.is_stale = false;
        let Some(interface) = self.device.follow()? else { return Ok(State::Missing) };
        let address = self.options.listen.socket;
        if interface.enabled && !self.device.is_borrowed() {
            route::add(address.ip(), interface.index).map_err(|cause| {
                LinkError::system(
                    format!("route {} to {}", address.ip(), self.device.name()),
                    cause,
                )
            })?;
        }
        self.bottleneck.take_if(|bottleneck| bottleneck.until <= now);
        let mtu = self.bottleneck.map_or(interface.mtu, |narrow| narrow.mtu.min(interface.mtu));
        if self.host.as_ref().is_none_or(|host| host.mtu() != mtu) {
            self.host = Some(Host::new(&self.device, address, mtu, now));
        }
        let room = datagram::room(address, mtu);
        Ok(State::of(&interface, datagram::link_config(&self.options, address, Some(room))))
    }

    fn is_stale(&self) -> bool {
        self.is_stale || self.device.is_deleted()
    }

    fn amend(&mut self, options: &UdpOptions) {
        self.options = options.clone();
    }

    fn close(&mut self) {
        self.device.close();
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.device.descriptor()
    }

    fn receive(&mut self, inlet: &mut Inlet<'_>) -> bool {
        let Some(packet) = self.device.read(&mut self.buffer) else { return false };
        let Some(host) = &mut self.host else { return true };
        let own = self.options.listen.socket;
        if let Some(mtu) = too_big::reported_mtu(packet, own).filter(|&mtu| mtu < host.mtu()) {
            self.bottleneck = Some(Bottleneck { mtu, until: inlet.now + PATH_MTU_LIFETIME });
            self.is_stale = true;
        } else if let Some((from, payload)) = host.receive(&self.device, inlet.now, packet) {
            inlet.datagram(from, own, payload);
        }
        true
    }

    fn send(&mut self, now: Instant, to: LinkAddress, frame: &Transmit<'_>) -> bool {
        let (Some(host), Some(to)) = (&mut self.host, to.socket()) else { return false };
        host.send(&self.device, now, to, frame.payload)
    }
}
