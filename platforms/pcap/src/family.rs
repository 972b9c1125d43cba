//! Which protocols share their messages.

use hopwise_stack::Protocol;
use hopwise_stack::wire::{Forecast, Message, WireError};

/// Protocols whose messages have the same layout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Dos,
    Aodv,
    Sequenced,
    Dir,
    Dsr,
}

impl Family {
    pub(crate) fn of(protocol: Protocol) -> Option<Self> {
        use Protocol::{Aodv, Dir, Dos, Dslr, Dsr, Edsr, Lsr, LsrD, LsrDLr, Path, Pre, Slr, Uiop};
        match protocol {
            Dos => Some(Self::Dos),
            Aodv | Uiop | Path | Pre => Some(Self::Aodv),
            Dslr | Slr | Lsr | LsrD | LsrDLr => Some(Self::Sequenced),
            Dir => Some(Self::Dir),
            Dsr | Edsr => Some(Self::Dsr),
            _ => None,
        }
    }

    /// By the number in a frame's header.
    pub(crate) fn with_number(number: u8) -> Option<Self> {
        Self::of(Protocol::with_number(number)?)
    }

    /// The forecast that a message ends in, if this build can read it.
    #[cfg_attr(not(any(feature = "aodv", feature = "dos")), expect(unused_variables))]
    pub(crate) fn forecast(self, message: Message<'_>) -> Result<Option<Forecast>, WireError> {
        match self {
            #[cfg(feature = "dos")]
            Self::Dos => hopwise_stack::wire::dos::forecast(message),
            #[cfg(feature = "aodv")]
            Self::Aodv => hopwise_stack::wire::aodv::forecast(message),
            _ => Ok(None),
        }
    }
}

pub(crate) fn protocol_name(number: u8) -> &'static str {
    Protocol::with_number(number).map_or("unknown", Protocol::name)
}
