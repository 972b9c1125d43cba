//! Mistakes that can be planted in a protocol, to prove that the checker finds them (docs/checker.md).
//!
//! They exist only with the `planted-faults` feature, which nothing but the checker's tests enables.

#[cfg(feature = "planted-faults")]
use crate::{routing::Context, wire::dos::Label};

/// Whether the node behind a routing context is to make this mistake.
#[cfg(feature = "planted-faults")]
macro_rules! planted {
    ($cx:ident, $fault:ident) => {
        $cx.config.planted == Some(crate::PlantedFault::$fault)
    };
}

#[cfg(not(feature = "planted-faults"))]
macro_rules! planted {
    ($cx:ident, $fault:ident) => {
        false
    };
}

#[cfg(feature = "planted-faults")]
named_enum! {
    /// A wrong reading of a paper. Those that name no protocol are DOS's.
    pub enum PlantedFault {
        /// A node that lowers its label keeps the successors that are no longer below it.
        KeepOutOfOrder = "keep-out-of-order",
        /// A node that loses its last successor goes back to the maximum label.
        ResetOnLoss = "reset-on-loss",
        /// A label is erased when its route has expired.
        ForgetOnExpiry = "forget-on-expiry",
        /// An evicted label does not lower the floor.
        ForgetOnEviction = "forget-on-eviction",
        /// A successor that asks for the route is dropped. This is harmless, but does not make up
        /// for a restart that keeps its boot id.
        DropAsker = "drop-asker",
        /// An answer's label is counted up from the successor's, and not down from the request's.
        AllocateUpwards = "allocate-upwards",
        /// Any request that is remembered suppresses another, whatever its origin and hop limit.
        SuppressBlindly = "suppress-blindly",
        /// DSLR as printed: an update sets `SID = ID`, and a relay does not check its cached RSL.
        StartAtId = "start-at-id",
        /// LSR-D as printed: labels hold the source's SSL, and not the destination's stamp.
        SourceStamps = "source-stamps",
        /// DIR with `≤`: an equal feasible distance is admitted from a reply that is not fresh.
        AdmitEqual = "admit-equal",
        /// UIOP as printed: a longer-lived route within the hop tolerance is always taken.
        TolerateBlindly = "tolerate-blindly",
    }
}

/// The label to answer with, in place of the `right` one.
#[cfg(feature = "planted-faults")]
pub(crate) fn answer(
    cx: &Context<'_>,
    right: Label,
    requested: Label,
    lowest: Label,
) -> Option<Label> {
    if !planted!(cx, AllocateUpwards) {
        return Some(right);
    }
    let above_successor = Label(lowest.0.saturating_add(10));
    (above_successor < requested).then(|| right.min(above_successor))
}
