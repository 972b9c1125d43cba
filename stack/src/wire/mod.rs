//! The bytes of mesh frames, as docs/wire.md lays them out. Parsing changes no state.

mod ack;
mod data;
mod envelope;
mod fields;
mod forecast;
mod frame;
mod message;
mod notice;
pub mod plain;
mod sealed;
#[cfg(test)]
mod tests;
mod trace;

pub use ack::{Ack, AckRequest, Sequence, Stamp};
pub use data::{Data, Fragment};
pub(crate) use fields::{
    Reader, address_len, family, put_address, put_counted, put_octets, put_u48,
};
pub use forecast::Forecast;
pub use frame::{Body, Frame, Unicast};
pub use message::{Message, MessageKind, Messages};
pub use notice::{Edition, Notice, Subject};
pub use sealed::{Counter, Handshake, Seal, Sealed, Token};
pub use trace::{Hop, Leg, Trace};

pub use crate::packet::HOP_LIMIT;
#[cfg(feature = "aodv")]
pub use crate::routing::aodv::wire as aodv;
#[cfg(feature = "dos")]
pub use crate::routing::dos::wire as dos;
pub use crate::routing::{dir::wire as dir, dsr::wire as dsr, sequenced::wire as sequenced};

/// Why bytes are not a frame or a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireError {
    #[error("it ends in the middle of a field")]
    Truncated,
    #[error("wire version {0} is unknown")]
    Version(u8),
    #[error("it is sealed with cipher {0}")]
    Cipher(u8),
    #[error("flags {0:#04x} contradict each other")]
    Flags(u8),
    #[error("address family {0} is unknown")]
    AddressFamily(u8),
    #[error("a fragment lies outside its packet")]
    Fragment,
    #[error("a label of {0} bytes is impossible")]
    LabelLength(u8),
    #[error("a prefix of {0} bits is impossible")]
    PrefixLength(u8),
    #[error("a message is too long to pass on")]
    TooLong,
    #[error("a field of form {0:#04x} is unknown")]
    Form(u8),
    #[error("a source route is empty, too long, or names a node twice")]
    SourceRoute,
}
