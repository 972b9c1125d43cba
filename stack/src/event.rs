//! What a node decided, for logs and timelines.

use core::fmt;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use crate::packet::Mark;
use crate::{
    BootId, Doubt, DropReason, Instant, LinkAddress, LinkId, NeighbourId, NeighbourState, PacketId,
};

/// Something that a node decided or noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// When it happened.
    pub at: Instant,
    /// What happened.
    pub kind: EventKind,
}

/// The kinds of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields' names and types say it all")]
pub enum EventKind {
    /// The node asked the mesh for a route.
    #[non_exhaustive]
    RequestSent { destination: IpAddr, hop_limit: u8 },
    /// Nobody answered any request of a search.
    #[non_exhaustive]
    SearchFailed { destination: IpAddr },
    /// A neighbour became one of the ways to a destination.
    #[non_exhaustive]
    SuccessorAdded { destination: IpAddr, neighbour: NeighbourId, hops: u8 },
    /// A neighbour stopped being one.
    #[non_exhaustive]
    SuccessorRemoved { destination: IpAddr, neighbour: NeighbourId, cause: RemovalCause },
    /// A destination's traffic moved to another successor.
    #[non_exhaustive]
    NextHopChanged { destination: IpAddr, neighbour: NeighbourId },
    /// A neighbour appeared, or changed state.
    #[non_exhaustive]
    NeighbourChanged { neighbour: NeighbourId, state: NeighbourState },
    /// A radio's reports on the frames for a neighbour came into doubt, or are believed again.
    #[non_exhaustive]
    FeedbackChanged { neighbour: NeighbourId, doubt: Option<Doubt> },
    /// The prefixes that a node announces have changed, or it is out of reach and so has none.
    #[non_exhaustive]
    ExitChanged { exit: IpAddr, prefixes: u8 },
    /// Two running nodes hold one address.
    #[non_exhaustive]
    AddressConflict { address: IpAddr, holders: [BootId; 2] },
    /// A neighbour loses large frames and gets small ones, so its packets are sent in fragments.
    #[non_exhaustive]
    LargeFramesLost { neighbour: NeighbourId },
    /// A packet was dropped.
    #[non_exhaustive]
    PacketDropped {
        destination: IpAddr,
        packet: PacketId,
        reason: DropReason,
        #[doc(hidden)]
        #[serde(skip)]
        mark: Mark,
    },
    /// A frame was dropped.
    #[non_exhaustive]
    FrameDropped { link: LinkId, from: LinkAddress, reason: DropReason },
    /// Something else was dropped: a control message, a frame's contents, or what the host sent.
    #[non_exhaustive]
    Dropped { reason: DropReason },
}

named_enum! {
    /// Why a successor was removed.
    pub enum RemovalCause {
        /// The neighbour died, restarted or left.
        NeighbourLost = "neighbour_lost",
        /// The neighbour said that it has no route.
        RouteError = "route_error",
        /// It went unused for the route lifetime.
        Expired = "expired",
        /// Keeping it might have closed a loop.
        OutOfOrder = "out_of_order",
        /// A fresher or shorter route took its place.
        Replaced = "replaced",
        /// A table was full.
        Evicted = "evicted",
        /// Positions said that it would break now.
        Ended = "ended",
    }
}

impl EventKind {
    /// The stable name used in JSON.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::RequestSent { .. } => "request_sent",
            Self::SearchFailed { .. } => "search_failed",
            Self::SuccessorAdded { .. } => "successor_added",
            Self::SuccessorRemoved { .. } => "successor_removed",
            Self::NextHopChanged { .. } => "next_hop_changed",
            Self::NeighbourChanged { .. } => "neighbour_changed",
            Self::FeedbackChanged { .. } => "feedback_changed",
            Self::ExitChanged { .. } => "exit_changed",
            Self::AddressConflict { .. } => "address_conflict",
            Self::LargeFramesLost { .. } => "large_frames_lost",
            Self::PacketDropped { .. } => "packet_dropped",
            Self::FrameDropped { .. } => "frame_dropped",
            Self::Dropped { .. } => "dropped",
        }
    }

    /// The destination concerned, if any.
    pub const fn destination(&self) -> Option<IpAddr> {
        match *self {
            Self::RequestSent { destination, .. }
            | Self::SearchFailed { destination }
            | Self::SuccessorAdded { destination, .. }
            | Self::SuccessorRemoved { destination, .. }
            | Self::NextHopChanged { destination, .. }
            | Self::ExitChanged { exit: destination, .. }
            | Self::AddressConflict { address: destination, .. }
            | Self::PacketDropped { destination, .. } => Some(destination),
            _ => None,
        }
    }

    /// The neighbour concerned, if any.
    pub const fn neighbour(&self) -> Option<NeighbourId> {
        match *self {
            Self::SuccessorAdded { neighbour, .. }
            | Self::SuccessorRemoved { neighbour, .. }
            | Self::NextHopChanged { neighbour, .. }
            | Self::FeedbackChanged { neighbour, .. }
            | Self::LargeFramesLost { neighbour }
            | Self::NeighbourChanged { neighbour, .. } => Some(neighbour),
            _ => None,
        }
    }

    /// The reason, if this is a drop.
    pub const fn reason(&self) -> Option<DropReason> {
        match *self {
            Self::PacketDropped { reason, .. }
            | Self::FrameDropped { reason, .. }
            | Self::Dropped { reason } => Some(reason),
            _ => None,
        }
    }
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RequestSent { destination, hop_limit } => {
                let unit = if *hop_limit == 1 { "hop" } else { "hops" };
                write!(f, "asked for {destination} within {hop_limit} {unit}")
            }
            Self::SearchFailed { destination } => write!(f, "found no route to {destination}"),
            Self::SuccessorAdded { destination, neighbour, hops } => {
                let unit = if *hops == 1 { "hop" } else { "hops" };
                write!(f, "{destination} is {hops} {unit} away through {neighbour}")
            }
            Self::SuccessorRemoved { destination, neighbour, cause } => {
                write!(f, "{destination} is no longer reached through {neighbour} ({cause})")
            }
            Self::NextHopChanged { destination, neighbour } => {
                write!(f, "traffic for {destination} goes through {neighbour}")
            }
            Self::NeighbourChanged { neighbour, state } => {
                write!(f, "neighbour {neighbour} is {state}")
            }
            Self::FeedbackChanged { neighbour, doubt: Some(doubt) } => {
                write!(f, "frames for {neighbour} now rely on acknowledgements ({doubt})")
            }
            Self::FeedbackChanged { neighbour, doubt: None } => {
                write!(f, "frames for {neighbour} rely on the radio's reports again")
            }
            Self::ExitChanged { exit, prefixes: 0 } => write!(f, "{exit} is no longer an exit"),
            Self::ExitChanged { exit, prefixes } => {
                let unit = if *prefixes == 1 { "prefix" } else { "prefixes" };
                write!(f, "{exit} announces {prefixes} {unit}")
            }
            Self::AddressConflict { address, holders: [one, other] } => {
                write!(f, "address conflict: the nodes {one} and {other} both hold {address}")
            }
            Self::LargeFramesLost { neighbour } => {
                write!(f, "large frames do not reach {neighbour}; sending small ones")
            }
            Self::PacketDropped { destination, reason, .. } => {
                write!(f, "dropped a packet for {destination} ({reason})")
            }
            Self::FrameDropped { from, reason, .. } => {
                write!(f, "dropped a frame from {from} ({reason})")
            }
            Self::Dropped { reason } => write!(f, "dropped input ({reason})"),
        }
    }
}
