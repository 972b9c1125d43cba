//! The node's links to its neighbours.

mod error;
mod ethernet;
mod fit;
mod kernel_guard;
mod names;
mod port;
mod rights;
mod set;
mod spec;
mod state;
mod wireless;

use std::os::fd::BorrowedFd;

use hopwise_stack::{Instant, LinkId, NeighbourReport, Node, Transmit, TransmitStatus};
use log::{info, warn};

use crate::os::{netlink, packet_socket};
use crate::{InterfaceName, report};
pub use error::LinkError;
use ethernet::Framing;
use fit::Fit;
use kernel_guard::KernelGuard;
pub(crate) use names::LinkNames;
use port::{Inlet, Port};
pub use rights::LinkRights;
pub(crate) use set::Links;
pub use spec::{LinkSpec, LinkSpecError};
use state::State;
use wireless::Keeper;

/// The firewall mark on the datagrams of `udp:` links, by which policy routing keeps them out of
/// the mesh that they carry. It spells "hop".
pub const SOCKET_MARK: u32 = 0x68_6f70;

/// One link, which follows the interface of its name as that comes, changes and goes.
pub(crate) struct Link {
    id: LinkId,
    spec: LinkSpec,
    state: State,
    framing: Framing,
    port: Option<(Fit, Box<dyn Port>)>,
    keeper: Option<Keeper>,
    kernel_guard: Option<KernelGuard>,
    frames_refused: u64,
}

impl Link {
    /// A link that the stack has yet to hear of.
    fn open(spec: LinkSpec, framing: Framing) -> Result<Self, LinkError> {
        let index = find(spec.device())?.map(|interface| interface.index);
        let keeper = spec.setup().map(|setup| Keeper::start(spec.device(), setup, index));
        let mut link = Self {
            id: LinkId::new(0),
            keeper: keeper.transpose().map_err(|error| match error {
                crate::Error::Link(error) => error,
                other => LinkError::system("set the radio up".into(), std::io::Error::other(other)),
            })?,
            spec,
            state: State::Missing,
            framing,
            port: None,
            kernel_guard: None,
            frames_refused: 0,
        };
        link.state = link.attach()?;
        Ok(link)
    }

    pub(crate) fn id(&self) -> LinkId {
        self.id
    }

    fn name(&self) -> &InterfaceName {
        self.spec.device()
    }

    fn port(&self) -> Option<&dyn Port> {
        self.port.as_ref().map(|(_, port)| port.as_ref())
    }

    /// What to wait on for frames and statuses, while there is an interface.
    pub(crate) fn descriptors(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.port()
            .into_iter()
            .flat_map(|port| [Some(port.socket()), port.second_socket()])
            .flatten()
    }

    /// Looks at the interface afresh, and tells the stack and the log if it has changed.
    /// Says whether that went without an error.
    fn refresh(&mut self, node: &mut Node, now: Instant) -> bool {
        let outcome = self.attach();
        let is_settled = outcome.is_ok();
        let state = outcome.unwrap_or_else(|error| State::Unusable(error.to_string()));
        if state != self.state {
            self.state = state;
            self.announce(node, now);
        }
        is_settled
    }

    /// Makes `port` match the interface that now has our name, and gives its state.
    fn attach(&mut self) -> Result<State, LinkError> {
        let previous = self.port.take();
        let interface = find(self.name())?;
        if let Some(keeper) = &mut self.keeper {
            keeper.follow(interface.as_ref().map(|interface| interface.index));
        }
        let Some(interface) = interface else {
            return Ok(State::Missing);
        };
        let (fit, radio) = Fit::of(&self.spec, &interface)?;
        let mut port = match previous {
            Some((old, port))
                if old == fit && packet_socket::is_bound_to(&port.socket(), fit.index) =>
            {
                port
            }
            _ => self.open_port(fit)?,
        };
        if let Some(radio) = &radio {
            port.follow(radio);
        }
        self.port = Some((fit, port));
        Ok(State::of(&interface, fit.link_config(&interface)))
    }

    fn open_port(&mut self, fit: Fit) -> Result<Box<dyn Port>, LinkError> {
        let port = fit.open(&self.spec, self.framing)?;
        // The old guard must go first, or it would undo the new one.
        self.kernel_guard = None;
        if self.framing == Framing::PlainIp {
            self.kernel_guard = KernelGuard::engage(self.name());
        }
        Ok(port)
    }

    fn announce(&mut self, node: &mut Node, now: Instant) {
        if let State::Up(config) = self.state {
            match node.handle_link_up(now, self.id, config) {
                Ok(()) => return info!("link {} {}", self.name(), self.state),
                Err(error) => self.state = State::Unusable(error.to_string()),
            }
        }
        node.handle_link_down(now, self.id);
        warn!("link {} {}", self.name(), self.state);
    }

    /// Gives the stack what is waiting, up to a limit, and says if that was reached.
    fn receive(&mut self, node: &mut Node, now: Instant, limit: usize) -> bool {
        let mut inlet = Inlet { node, now, link: self.id, framing: self.framing };
        self.port.as_mut().is_some_and(|(_, port)| (0..limit).all(|_| port.receive(&mut inlet)))
    }

    /// A frame that the kernel refuses is lost like any other, and the stack tries again.
    fn send(&mut self, now: Instant, frame: Transmit<'_>) {
        let sent = match (&mut self.port, frame.to.mac()) {
            (Some((_, port)), Some(to)) => port.send(now, to, &frame),
            _ => false,
        };
        self.frames_refused += u64::from(!sent);
    }

    fn poll_at(&self) -> Option<Instant> {
        self.port()?.driver_queue()?.poll_at()
    }

    fn handle_timeout(&mut self, node: &mut Node, now: Instant) {
        while let Some((_, port)) = &mut self.port
            && let Some(frame) = port.driver_queue_mut().and_then(|queue| queue.pop_overdue(now))
        {
            node.handle_transmit_status(now, self.id, frame, TransmitStatus::Unknown);
        }
    }

    /// What says whether frames arrived, given whether a radio is in doubt.
    pub(crate) fn feedback(&self, is_in_doubt: bool) -> &'static str {
        match (self.spec.radio_options(), self.framing) {
            (Some(_), _) if !is_in_doubt => "radio",
            (_, Framing::Mesh) => "acknowledgements",
            (_, Framing::PlainIp) => "hellos",
        }
    }

    pub(crate) fn report(&self, neighbours: &[NeighbourReport]) -> report::Link {
        let mut on_link = neighbours.iter().filter(|neighbour| neighbour.id.link == self.id);
        let doubt =
            self.port().and_then(Port::doubt).or(on_link.find_map(|neighbour| neighbour.doubt));
        let mut link = report::Link {
            name: self.name().to_string(),
            kind: self.spec.kind().to_owned(),
            up: matches!(self.state, State::Up(_)),
            state: self.state.name().to_owned(),
            state_reason: self.state.reason(),
            address: self.state.config().map(|config| config.address.to_string()),
            cost: self.state.config().map_or(1, |config| config.cost),
            mtu: self.state.mtu(),
            feedback: self.feedback(doubt.is_some()).to_owned(),
            feedback_reason: doubt.map(|doubt| doubt.name().to_owned()),
            frames_refused: self.frames_refused,
            ..Default::default()
        };
        if let Some(port) = self.port() {
            port.describe(&mut link);
        }
        link
    }
}

fn find(name: &InterfaceName) -> Result<Option<netlink::Interface>, LinkError> {
    let found = netlink::inventory::named(name.as_str());
    Ok(found.map_err(|cause| LinkError::lookup(name, cause))?.map(|link| link.interface))
}
