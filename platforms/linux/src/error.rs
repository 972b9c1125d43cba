//! Why a node could not start or go on. Each message says what to do about it.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

use hopwise_stack::{ConfigError, IpNet};

use crate::radio::RadioError;
use crate::{InterfaceName, LinkError, Mistake};

pub(crate) const GRANT_RIGHTS: &str = "run hopwise as root, or grant it the rights with \
    `setcap cap_net_raw,cap_net_admin+ep PATH-TO-HOPWISE`";

/// Why a [`Daemon`](crate::Daemon) could not start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Error {
    #[error(transparent)]
    Config(#[from] ConfigError),

    #[error(transparent)]
    Link(#[from] LinkError),

    #[error(transparent)]
    Settings(#[from] Mistake),

    #[error(
        "creating the host interface {0} needs CAP_NET_ADMIN and access to /dev/net/tun; {GRANT_RIGHTS}, or only relay, with --no-tun"
    )]
    NeedsNetAdmin(InterfaceName),

    #[error(
        "creating the host interface {0} needs /dev/net/tun; run `modprobe tun`, pass the device into the container, or only relay, with --no-tun"
    )]
    NoTunDevice(InterfaceName),

    #[error(
        "an interface called {0} exists already; stop what is using it, or give --tun another name"
    )]
    TunExists(InterfaceName),

    #[error(
        "cannot give {tun} the address {address}, because IPv6 is off; turn it on with `sysctl net.ipv6.conf.default.disable_ipv6=0`, or use IPv4 addresses"
    )]
    Ipv6Disabled { tun: InterfaceName, address: IpNet },

    #[error("a node is already running at {}; stop it, or give this one its own --socket", .0.display())]
    SocketInUse(PathBuf),

    #[error("{} exists and is not a socket; remove it, or give --socket another path", .0.display())]
    NotASocket(PathBuf),

    #[error("cannot create the control socket {}: {cause}; give --socket a short path in a directory that you may write to", .path.display())]
    Socket { path: PathBuf, cause: io::Error },

    #[error(
        "cannot serve metrics at {at}: {cause}; give --metrics a free port at one of this machine's addresses"
    )]
    Metrics { at: SocketAddr, cause: io::Error },

    #[error("cannot create the capture {}: {cause}; give --capture a file in a folder that you may write to", .path.display())]
    Capture { path: PathBuf, cause: io::Error },

    #[error(
        "cannot add the routes of --route: {0}; they need a kernel with policy routing, and those for IPv6 need that to be on"
    )]
    Routes(io::Error),

    #[error(
        "there is no user {0:?}; create one, as with `useradd --system hopwise`, or give --user another"
    )]
    NoUser(String),

    #[error("cannot become the user {name}: {cause}; start hopwise as root, or do without --user")]
    User { name: String, cause: io::Error },

    #[error("cannot look up the interface {name}: {cause}")]
    Lookup { name: InterfaceName, cause: io::Error },

    #[error("cannot {action}: {cause}")]
    System { action: String, cause: io::Error },
}

impl Error {
    /// Whether the settings are wrong in themselves, on any machine.
    pub fn is_usage(&self) -> bool {
        match self {
            Self::Link(error) => error.is_usage(),
            _ => matches!(self, Self::Config(_) | Self::Settings(_)),
        }
    }

    /// A failed system call for which we have no better advice than its name.
    pub(crate) fn system(action: impl Into<String>, cause: impl Into<io::Error>) -> Self {
        Self::System { action: action.into(), cause: cause.into() }
    }
}

impl From<RadioError> for Error {
    fn from(error: RadioError) -> Self {
        Self::Link(error.into())
    }
}
