//! Runs the hopwise mesh stack on Linux interfaces.
//!
//! A [`Daemon`] is one node. Its single-threaded loop moves frames between the links, the stack and
//! the host, and sleeps when none of them has anything to do. A second thread serves the control
//! socket, which a [`Client`] asks for the [`report`]s that the command line prints.

mod control;
mod daemon;
mod error;
mod events;
mod host;
mod interface_name;
mod link;
mod os;
pub mod radio;
mod rate_limit;
pub mod report;
mod settings;
mod snapshot;

pub use control::{Client, ClientError, Events};
pub use daemon::Daemon;
pub use error::Error;
pub use interface_name::{InterfaceName, InterfaceNameError};
pub use link::{LinkError, LinkRights, LinkSpec, LinkSpecError, SOCKET_MARK};
pub use settings::{DEFAULT_SOCKET, DEFAULT_TUN, Settings};
