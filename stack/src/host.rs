//! smoltcp as the node's own host stack, for applications and for nodes without an OS.
//!
//! The example `smoltcp_app` fetches a greeting over TCP this way.
//!
//! ```
//! # #[cfg(feature = "dos")] {
//! # use hopwise_stack::*;
//! # let now = Instant::from_micros(0);
//! # let mut node = Node::new(Config::new(vec!["10.42.0.1/16".parse()?]), BootId::new(1), 0)?;
//! use hopwise_stack::host::{self, MeshDevice};
//! use hopwise_stack::smoltcp::iface::SocketSet;
//!
//! let mut interface = host::interface(&mut node, now, 0x5eed)?;
//! let mut sockets = SocketSet::new(Vec::new());
//! assert_eq!(interface.ipv4_addr(), Some([10, 42, 0, 1].into()));
//!
//! // In each turn of the loop, before `poll_transmit`:
//! interface.poll(now.into(), &mut MeshDevice::new(&mut node, now), &mut sockets);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use smoltcp::iface::{self, Interface};
use smoltcp::phy::{self, DeviceCapabilities};
use smoltcp::wire::{HardwareAddress, IpCidr};

use crate::{ConfigError, Instant, MAX_PACKET_BYTES, Node};

/// An [`Interface`] with the node's addresses, which answers pings. Poll it with a [`MeshDevice`].
///
/// `seed` should be random: TCP's initial sequence numbers come from it. smoltcp holds two
/// addresses unless one of its `iface-max-addr-count-*` features is on.
pub fn interface(node: &mut Node, now: Instant, seed: u64) -> Result<Interface, ConfigError> {
    let mut config = iface::Config::new(HardwareAddress::Ip);
    config.random_seed = seed;
    let mut interface = Interface::new(config, &mut MeshDevice::new(node, now), now.into());

    let mut result = Ok(());
    interface.update_ip_addrs(|addresses| {
        for own in &node.config().addresses {
            if addresses.push(IpCidr::new(own.addr().into(), own.prefix_len())).is_err() {
                result = Err(ConfigError::TooManyAddresses(addresses.capacity()));
            }
        }
    });
    result.map(|()| interface)
}

/// The whole mesh, as one smoltcp device that carries IP packets.
///
/// Like a TUN device it takes every packet, and drops what it has no room for. It borrows the node,
/// so make one for each [`Interface::poll`].
#[derive(Debug)]
pub struct MeshDevice<'a> {
    node: &'a mut Node,
    now: Instant,
    received: [u8; MAX_PACKET_BYTES],
}

impl<'a> MeshDevice<'a> {
    /// A device through which `node` exchanges packets with its host at the time `now`.
    pub fn new(node: &'a mut Node, now: Instant) -> Self {
        Self { node, now, received: [0; MAX_PACKET_BYTES] }
    }
}

impl phy::Device for MeshDevice<'_> {
    type RxToken<'a>
        = RxToken<'a>
    where
        Self: 'a;
    type TxToken<'a>
        = TxToken<'a>
    where
        Self: 'a;

    fn receive(&mut self, _: smoltcp::time::Instant) -> Option<(RxToken<'_>, TxToken<'_>)> {
        let length = self.node.poll_host_packet(&mut self.received)?;
        Some((RxToken(&self.received[..length]), TxToken { node: self.node, now: self.now }))
    }

    fn transmit(&mut self, _: smoltcp::time::Instant) -> Option<TxToken<'_>> {
        Some(TxToken { node: self.node, now: self.now })
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.medium = phy::Medium::Ip;
        capabilities.max_transmission_unit = MAX_PACKET_BYTES;
        capabilities
    }
}

/// A packet from the mesh.
#[derive(Debug)]
pub struct RxToken<'a>(&'a [u8]);

impl phy::RxToken for RxToken<'_> {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(self.0)
    }
}

/// Leave to send one packet into the mesh.
#[derive(Debug)]
pub struct TxToken<'a> {
    node: &'a mut Node,
    now: Instant,
}

impl phy::TxToken for TxToken<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, write: F) -> R {
        let mut buffer = [0; MAX_PACKET_BYTES];
        let packet = &mut buffer[..length];
        let result = write(packet);
        self.node.handle_host_packet(self.now, packet);
        result
    }
}
