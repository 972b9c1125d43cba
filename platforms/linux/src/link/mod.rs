//! The node's links to its neighbours.

mod ethernet;
mod kernel_guard;
mod set;
mod spec;
mod state;

use std::io;
use std::os::fd::AsRawFd;

use hopwise_stack::{Instant, LinkConfig, LinkId, Node, Transmit};
use log::{info, warn};

use crate::os::netlink::{self, Hardware};
use crate::{Error, InterfaceName, report};
use ethernet::{EthernetSocket, Framing};
use kernel_guard::KernelGuard;
pub(crate) use set::Links;
pub use spec::{LinkSpec, LinkSpecError};
use state::State;

/// One link, which follows the interface of its name as that comes, changes and goes.
pub(crate) struct Link {
    id: LinkId,
    spec: LinkSpec,
    state: State,
    framing: Framing,
    socket: Option<EthernetSocket>,
    kernel_guard: Option<KernelGuard>,
    frames_refused: u64,
}

impl Link {
    /// A link that the stack has yet to hear of.
    fn open(id: LinkId, spec: LinkSpec, framing: Framing) -> Result<Self, Error> {
        let mut link = Self {
            id,
            spec,
            state: State::Missing,
            framing,
            socket: None,
            kernel_guard: None,
            frames_refused: 0,
        };
        link.state = link.attach()?;
        Ok(link)
    }

    pub(crate) fn id(&self) -> LinkId {
        self.id
    }

    pub(crate) fn name(&self) -> &InterfaceName {
        self.spec.name()
    }

    /// What to wait on for frames, while there is an interface.
    pub(crate) fn descriptor(&self) -> Option<&impl AsRawFd> {
        self.socket.as_ref()
    }

    /// Looks at the interface afresh, and tells the stack and the log if it has changed.
    fn refresh(&mut self, node: &mut Node, now: Instant) {
        let state = self.attach().unwrap_or_else(|error| State::Unusable(error.to_string()));
        if state != self.state {
            self.state = state;
            self.announce(node, now);
        }
    }

    /// Makes `socket` match the interface that now has our name, and gives its state.
    fn attach(&mut self) -> Result<State, Error> {
        let previous = self.socket.take();
        let name = self.spec.name();
        let Some(interface) = netlink::find(name)? else {
            return Ok(State::Missing);
        };
        let mac = match interface.hardware {
            Hardware::Ethernet { mac } => mac,
            Hardware::Loopback => return Err(Error::Loopback(name.clone())),
            Hardware::Radiotap { .. } | Hardware::Other => {
                return Err(Error::NotEthernet(name.clone()));
            }
        };
        self.socket = match previous {
            Some(socket) if socket.is_bound_to(interface.index) => Some(socket),
            _ => {
                let socket = open_socket(name, interface.index, self.framing)?;
                // The old guard must go first, or it would undo the new one.
                self.kernel_guard = None;
                if self.framing == Framing::PlainIp {
                    self.kernel_guard = KernelGuard::engage(name);
                }
                Some(socket)
            }
        };
        Ok(State::of(&interface, mac))
    }

    fn announce(&mut self, node: &mut Node, now: Instant) {
        if let State::Up { mac, mtu } = self.state {
            match node.handle_link_up(now, self.id, LinkConfig::ethernet(mac.into(), mtu)) {
                Ok(()) => return info!("link {} {}", self.name(), self.state),
                Err(error) => self.state = State::Unusable(error.to_string()),
            }
        }
        node.handle_link_down(now, self.id);
        warn!("link {} {}", self.name(), self.state);
    }

    /// Gives the stack the frames that are waiting, up to a limit, and says if it was reached.
    pub(crate) fn receive(&mut self, node: &mut Node, now: Instant, limit: usize) -> bool {
        let Some(socket) = &mut self.socket else {
            return false;
        };
        for _ in 0..limit {
            let Some(frame) = socket.receive() else {
                return false;
            };
            if frame.fits(self.framing) {
                node.handle_frame(now, self.id, frame.from, frame.to, frame.payload);
            }
        }
        true
    }

    /// A frame that the kernel refuses is lost like any other, and the stack tries again.
    pub(crate) fn send(&mut self, frame: Transmit<'_>) {
        let sent = match (&mut self.socket, &self.state, frame.to.mac()) {
            (Some(socket), State::Up { mac, .. }, Some(to)) => {
                socket.send(*mac, to, frame.ethertype, frame.payload)
            }
            _ => false,
        };
        self.frames_refused += u64::from(!sent);
    }

    pub(crate) fn report(&self) -> report::Link {
        report::Link {
            name: self.name().to_string(),
            kind: self.spec.kind().to_owned(),
            up: matches!(self.state, State::Up { .. }),
            state: self.state.name().to_owned(),
            mtu: self.state.mtu(),
            feedback: match self.framing {
                Framing::Mesh => "acknowledgements",
                Framing::PlainIp => "hellos",
            }
            .to_owned(),
            frames_refused: self.frames_refused,
        }
    }
}

fn open_socket(
    name: &InterfaceName,
    index: u32,
    framing: Framing,
) -> Result<EthernetSocket, Error> {
    pnet_datalink::interfaces()
        .iter()
        .find(|interface| interface.index == index)
        .ok_or_else(|| io::ErrorKind::NotFound.into())
        .and_then(|interface| EthernetSocket::open(interface, framing))
        .map_err(|cause| match cause.kind() {
            io::ErrorKind::PermissionDenied => Error::NeedsNetRaw(name.clone()),
            _ => Error::system(format!("open a packet socket on {name}"), cause),
        })
}
