//! What a node is told at its start.

use std::path::PathBuf;

use hopwise_stack::Config;

use crate::{Error, InterfaceName, LinkSpec};

/// The stack tells links apart by one byte.
pub(crate) const MAX_LINKS: usize = u8::MAX as usize;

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
        if !(1..=MAX_LINKS).contains(&self.links.len()) {
            return Err(Error::LinkCount(self.links.len()));
        }
        for (position, name) in self.links.iter().map(LinkSpec::name).enumerate() {
            if self.links[..position].iter().any(|earlier| earlier.name() == name) {
                return Err(Error::RepeatedLink(name.clone()));
            }
            if self.tun.as_ref() == Some(name) {
                return Err(Error::TunIsLink(name.clone()));
            }
        }
        Ok(())
    }
}
