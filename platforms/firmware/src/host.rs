//! The gateway's own smoltcp, which answers pings and serves the status page.

use alloc::vec::Vec;

use hopwise_stack::{Instant, MAX_PACKET_BYTES};
use smoltcp::iface::{self, Interface, SocketSet};
use smoltcp::phy::{self, DeviceCapabilities};
use smoltcp::wire::HardwareAddress;

use crate::http::Server;
use crate::router::Router;
use crate::{Board, status};

pub(crate) struct Host {
    interface: Interface,
    sockets: SocketSet<'static>,
    server: Server,
}

impl Host {
    pub(crate) fn new(router: &mut Router<impl Board>, seed: u64) -> Self {
        let mut config = iface::Config::new(HardwareAddress::Ip);
        config.random_seed = seed;
        let now = router.now.into();
        let mut interface = Interface::new(config, &mut Device { router, received: None }, now);
        // A gateway has more addresses than smoltcp holds, and the router passes up only its own.
        interface.set_any_ip(true);
        let mut sockets = SocketSet::new(Vec::new());
        Self { interface, server: Server::new(&mut sockets), sockets }
    }

    pub(crate) fn receive(&mut self, router: &mut Router<impl Board>, packet: &[u8]) {
        let now = router.now.into();
        let mut device = Device { router, received: Some(packet) };
        self.interface.poll_ingress_single(now, &mut device, &mut self.sockets);
    }

    pub(crate) fn poll(&mut self, router: &mut Router<impl Board>) {
        let now = router.now;
        self.server.poll(now, &mut self.sockets, || status::json(router));
        self.interface.poll(now.into(), &mut Device { router, received: None }, &mut self.sockets);
        self.server.listen(&mut self.sockets);
    }

    pub(crate) fn poll_at(&mut self, now: Instant) -> Option<Instant> {
        let delay = self.interface.poll_delay(now.into(), &self.sockets);
        delay.map(|delay| now + delay.into()).into_iter().chain(self.server.poll_at()).min()
    }
}

struct Device<'a, B> {
    router: &'a mut Router<B>,
    received: Option<&'a [u8]>,
}

struct RxToken<'a>(&'a [u8]);
struct TxToken<'a, B>(&'a mut Router<B>);

impl<B: Board> phy::Device for Device<'_, B> {
    type RxToken<'a>
        = RxToken<'a>
    where
        Self: 'a;
    type TxToken<'a>
        = TxToken<'a, B>
    where
        Self: 'a;

    fn receive(&mut self, _: smoltcp::time::Instant) -> Option<(RxToken<'_>, TxToken<'_, B>)> {
        Some((RxToken(self.received.take()?), TxToken(self.router)))
    }

    fn transmit(&mut self, _: smoltcp::time::Instant) -> Option<TxToken<'_, B>> {
        Some(TxToken(self.router))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.medium = phy::Medium::Ip;
        capabilities.max_transmission_unit = MAX_PACKET_BYTES;
        capabilities
    }
}

impl phy::RxToken for RxToken<'_> {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(self.0)
    }
}

impl<B: Board> phy::TxToken for TxToken<'_, B> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, write: F) -> R {
        let mut packet = alloc::vec![0; length];
        let result = write(&mut packet);
        self.0.send(&packet);
        result
    }
}
