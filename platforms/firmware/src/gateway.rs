//! Starts a gateway, and runs its loop.

use alloc::boxed::Box;
use alloc::vec::Vec;

use hopwise_stack::{
    Config, ConfigError, Instant, IpNet, Key, LinkAddress, LinkConfig, LinkId, Node,
};

use crate::entropy::Seeds;
use crate::ethernet::MAX_FRAME_BYTES;
use crate::host::Host;
use crate::lan::Lan;
use crate::router::Router;
use crate::settings::Settings;
use crate::{Board, NoEntropy, SettingsError};

/// Frames taken from one port in a turn, so that a flood starves neither the others nor the timers.
const BURST: usize = 4;

/// Why a gateway cannot start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The settings are wrong. The board knows where they came from, and should say so.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The board gave no entropy.
    #[error(transparent)]
    Entropy(#[from] NoEntropy),
    /// The board has no port left for the mesh.
    #[error("the mesh needs an Ethernet port, and a `lan` needs another; the board has {0}")]
    TooFewPorts(usize),
    /// The stack refused a port.
    #[error(transparent)]
    Stack(#[from] ConfigError),
}

/// Runs a gateway. It returns only if it cannot start.
///
/// `settings` is a text file as it was saved. Blank flash, of 0x00 or 0xff, may follow it.
pub fn run(board: impl Board, settings: &[u8]) -> StartError {
    let mut gateway = match Gateway::start(board, settings) {
        Ok(gateway) => gateway,
        Err(error) => return error,
    };
    loop {
        let deadline = gateway.turn();
        gateway.board().sleep(deadline);
    }
}

/// A gateway, for a board that has other work too and so cannot call [`run`].
pub struct Gateway<B> {
    router: Router<B>,
    host: Host,
}

impl<B: Board> Gateway<B> {
    /// Reads the settings, draws the boot nonce, and brings the ports up.
    // Inlined, its large temporaries would stay on the call stack under the loop.
    #[inline(never)]
    pub fn start(mut board: B, settings: &[u8]) -> Result<Box<Self>, StartError> {
        let Settings { addresses, lan, keys } = Settings::parse(settings)?;
        let (ports, lan_ports) = (board.ports().len(), usize::from(!lan.is_empty()));
        if ports <= lan_ports {
            return Err(StartError::TooFewPorts(ports));
        }
        let seeds = Seeds::draw(&mut board)?;

        let now = board.now();
        let mut config = Config::new(addresses);
        config.limits = board.limits();
        let mut node = new_node(config, &seeds, &keys)?;
        let (mesh_ports, lan_port) = board.ports().split_at(ports - lan_ports);
        for (port, index) in mesh_ports.iter().zip(0..=u8::MAX) {
            let link = LinkConfig::ethernet(LinkAddress::Mac(port.mac.0), port.mtu());
            node.handle_link_up(now, LinkId::new(index), link)?;
        }
        node.set_announced(now, &lan.iter().map(IpNet::trunc).collect::<Vec<_>>())?;
        let lan = lan_port.first().map(|port| Lan::new(now, lan, port.mac));

        let role = if lan.is_some() { "gateway" } else { "relay" };
        board.log(format_args!("{} is ready, as a {role}", node.config().addresses[0]));
        let mut router = Router::new(board, node, lan);
        Ok(Box::new(Self { host: Host::new(&mut router, seeds.tcp), router }))
    }

    /// The board that it runs on.
    pub fn board(&mut self) -> &mut B {
        &mut self.router.board
    }

    /// Does a bounded amount of work. The next turn is due when a port has a frame, or at the
    /// time returned.
    pub fn turn(&mut self) -> Option<Instant> {
        self.router.turns += 1;
        self.turn_with(&mut [0; MAX_FRAME_BYTES])
    }

    // A stack frame with the buffer in it would need longer instructions throughout.
    #[inline(never)]
    fn turn_with(&mut self, buffer: &mut [u8]) -> Option<Instant> {
        for port in (0..=u8::MAX).take(self.board().ports().len()) {
            self.receive_burst(port, buffer);
        }
        let now = self.read_clock();
        self.router.node.handle_timeout(now);
        self.router.time_out_lan();
        loop {
            self.host.poll(&mut self.router);
            self.router.transmit();
            // Either may have made the stack refuse a packet, with an ICMP error.
            if !self.empty_mesh(buffer) {
                break;
            }
        }
        while self.router.node.poll_event().is_some() {}

        let lan = self.router.lan.as_ref().and_then(Lan::poll_at);
        [self.router.node.poll_at(), self.host.poll_at(now), lan].into_iter().flatten().min()
    }

    fn receive_burst(&mut self, port: u8, buffer: &mut [u8]) {
        for _ in 0..BURST {
            let now = self.read_clock();
            let Some(frame) = self.board().ports()[usize::from(port)].receive(now, buffer) else {
                return;
            };
            if let Some(packet) = self.router.receive(port, frame) {
                self.route(packet);
            }
            self.empty_mesh(buffer);
        }
    }

    /// Routes the packets that leave the mesh here, and returns whether there were any.
    fn empty_mesh(&mut self, buffer: &mut [u8]) -> bool {
        let mut were_any = false;
        while let Some(length) = self.router.node.poll_host_packet(buffer) {
            self.route(&mut buffer[..length]);
            were_any = true;
        }
        were_any
    }

    fn route(&mut self, packet: &mut [u8]) {
        if let Some(own) = self.router.route(packet) {
            self.host.receive(&mut self.router, own);
        }
    }

    fn read_clock(&mut self) -> Instant {
        self.router.now = self.router.board.now();
        self.router.now
    }
}

// A node is large. Built here, its copies are off the call stack before the host is built.
#[inline(never)]
fn new_node(config: Config, seeds: &Seeds, keys: &[Key]) -> Result<Box<Node>, ConfigError> {
    Node::sealed(config, seeds.nonce, seeds.jitter, keys).map(Box::new)
}
