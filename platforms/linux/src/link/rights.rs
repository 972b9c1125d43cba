//! The capabilities that a link goes on needing.

/// What it takes to open a link again, when its interface or address has been away.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkRights {
    /// `CAP_NET_RAW`, for packet sockets.
    pub net_raw: bool,
    /// `CAP_NET_ADMIN`, to create devices, set radios up and mark datagrams.
    pub net_admin: bool,
    /// `CAP_NET_BIND_SERVICE`, for a port below 1024.
    pub net_bind_service: bool,
}
