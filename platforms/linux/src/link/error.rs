//! Why a link cannot be used. Each message says what to do about it.

use std::io;

use super::set::MAX_LINKS;
use crate::InterfaceName;
use crate::error::GRANT_RIGHTS;
use crate::radio::{Mode, RadioError};

/// Why a link cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum LinkError {
    #[error("a node needs from 1 to {MAX_LINKS} links, not {0}")]
    Count(usize),

    #[error("link {0} is given twice; name each interface or listening address once")]
    Repeated(String),

    #[error(
        "link {0} carries only mesh frames, and the switch plain-ip makes none; drop the switch, or use an Ethernet, tap or radio link"
    )]
    PlainIpInUdp(String),

    #[error(
        "{0} is a loopback interface, which reaches no neighbour; give --link an Ethernet interface"
    )]
    Loopback(InterfaceName),

    #[error(
        "{0} does not carry Ethernet frames; give --link an interface that does, or use its address in a udp: link"
    )]
    NotEthernet(InterfaceName),

    #[error("{0} is a radio in monitor mode; give it as --link monitor:{0}")]
    IsMonitor(InterfaceName),

    #[error("{0} is not an 802.11 radio; if it carries Ethernet frames, give it as --link {0}")]
    NotRadio(InterfaceName),

    #[error(
        "{name} is in {mode} mode; set it up with `hopwise radio {name} --mode {wanted} --channel 1`, or add `,channel=1` to its --link"
    )]
    WrongMode { name: InterfaceName, mode: String, wanted: Mode },

    #[error("{0} has no radiotap headers, so no frame can be injected; see `hopwise doctor {0}`")]
    NoRadiotap(InterfaceName),

    #[error(
        "the kernel's own mesh routing is on at {0}; turn it off with `iw dev {0} set mesh_param mesh_fwding=0 mesh_nolearn=1`"
    )]
    MeshForwards(InterfaceName),

    #[error(transparent)]
    Radio(#[from] RadioError),

    #[error("opening link {0} needs CAP_NET_RAW; {GRANT_RIGHTS}")]
    NeedsNetRaw(InterfaceName),

    #[error(
        "opening link {0} needs access to /dev/net/tun, and CAP_NET_ADMIN unless the device exists and is this user's; {GRANT_RIGHTS}"
    )]
    NeedsNetAdmin(InterfaceName),

    #[error(
        "link {0} needs /dev/net/tun; run `modprobe tun`, or pass the device into the container"
    )]
    NoTunDriver(InterfaceName),

    #[error("another program is attached to {0}; stop it, or give the link another name")]
    DeviceInUse(InterfaceName),

    #[error("{name} exists, and is not a {kind} device with one queue; give the link another name")]
    WrongDevice { name: InterfaceName, kind: &'static str },

    #[error(
        "cannot listen on {0}, because its port is in use; stop what uses it, or choose another"
    )]
    PortInUse(String),

    #[error("listening on {0} needs CAP_NET_BIND_SERVICE; choose a port from 1024 up")]
    NeedsNetBindService(String),

    #[error("cannot listen on {0}, because this kernel has no IPv6; listen on 0.0.0.0")]
    NoIpv6(String),

    /// The kernel gave no answer, which says nothing against the link.
    #[error("cannot look up {name}: {cause}")]
    Lookup { name: String, cause: io::Error },

    #[error("cannot {action}: {cause}")]
    System { action: String, cause: io::Error },
}

impl LinkError {
    /// Whether the links are wrong in themselves, on any machine.
    pub fn is_usage(&self) -> bool {
        matches!(self, Self::Count(_) | Self::Repeated(_) | Self::PlainIpInUdp(_))
    }

    pub(super) fn lookup(name: &impl ToString, cause: impl Into<io::Error>) -> Self {
        Self::Lookup { name: name.to_string(), cause: cause.into() }
    }

    pub(super) fn system(action: String, cause: impl Into<io::Error>) -> Self {
        Self::System { action, cause: cause.into() }
    }
}
