//! Why a string does not name a link.

use crate::InterfaceNameError;

/// Why a string does not name a link.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkSpecError {
    /// What stands before the colon is not a kind of link that this version has.
    #[error(
        "links of kind {0:?} are not supported by this version; the kinds are ethernet, monitor, wifi, udp, tap and tun"
    )]
    UnsupportedKind(String),
    /// No interface could have that name.
    #[error(transparent)]
    Name(#[from] InterfaceNameError),
    /// A `udp` or `tun` link has no address of its own.
    #[error(
        "the address to listen on is missing, as in udp:0.0.0.0:4000 or tun:tun0,192.0.2.1:4000"
    )]
    NeedsListen,
    /// The address to listen on, or a peer's, is wrong.
    #[error("in the address {address:?}: {cause}")]
    Address {
        /// The address.
        address: String,
        /// What is wrong with it.
        cause: String,
    },
    /// One of the options is wrong.
    #[error("in the option {option:?}: {cause}")]
    Option {
        /// The option as it was given.
        option: String,
        /// What is wrong with it.
        cause: String,
    },
    /// An option says how to set the radio up, but there is no channel to set it up on.
    #[error("`{0}` is for setting the radio up, which needs a channel; add one, as in channel=1")]
    NeedsChannel(&'static str),
}

impl LinkSpecError {
    pub(super) fn address(address: impl ToString, cause: impl ToString) -> Self {
        Self::Address { address: address.to_string(), cause: cause.to_string() }
    }
}
