//! What a node is told at its start.

use std::path::PathBuf;

use hopwise_stack::Config;

use crate::{Error, InterfaceName, LinkSpec};

/// Where the control socket is, unless the user names another place.
pub const DEFAULT_SOCKET: &str = "/run/hopwise.sock";

/// What the host interface is called, unless the user names it.
pub const DEFAULT_TUN: &str = "hop0";

/// Everything that a [`Daemon`](crate::Daemon) needs to start.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The stack's own settings: addresses, protocol, profile and limits.
    pub node: Config,
    /// The links to the neighbours.
    pub links: Vec<LinkSpec>,
    /// The host interface to create. Without one the node relays, and answers pings itself.
    pub tun: Option<InterfaceName>,
    /// Where to listen for [`Client`](crate::Client)s.
    pub socket: PathBuf,
}

impl Settings {
    /// A relay with no host interface, listening at [`DEFAULT_SOCKET`].
    pub fn new(node: Config, links: Vec<LinkSpec>) -> Self {
        Self { node, links, tun: None, socket: DEFAULT_SOCKET.into() }
    }

    /// Finds the mistakes that show without looking at the machine. The stack checks `node`.
    pub(crate) fn check(&self) -> Result<(), Error> {
        LinkSpec::check_all(&self.links, &self.node)?;
        let mut interfaces = self.links.iter().filter_map(LinkSpec::interface);
        match interfaces.find(|&name| self.tun.as_ref() == Some(name)) {
            Some(name) => Err(Error::TunIsLink(name.clone())),
            None => Ok(()),
        }
    }
}
