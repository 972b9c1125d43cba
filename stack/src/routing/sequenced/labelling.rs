//! What sets the source-sequenced protocols apart: the labels that let a relay answer.

use alloc::string::String;

use serde::{Deserialize, Serialize};

use super::wire::{Label, Offer, Wanted};
use crate::BootId;
use crate::cost::Cost;

/// One node's labels for one destination. The provided methods are those of a node that has none.
pub(crate) trait Labelling: Clone + Default {
    /// Whether any node but the destination ever answers.
    const RELAYS_ANSWER: bool = true;
    /// Whether requests must keep the RSL of every relay.
    const NEEDS_TRAIL: bool = false;

    /// What the destination offers in a reply that it stamps with a new label of its own.
    fn first_offer(_stamp: Label) -> Offer {
        Offer::None
    }

    /// The labelling rule, for a reply of the destination that has passed SSC.
    fn relabel(&mut self, _reply: &Accepted<'_>) {}

    /// What this node's own request asks for.
    fn wanted(&self) -> Wanted {
        Wanted::DestinationOnly
    }

    /// What a request asks for once this node has relayed it.
    fn narrow(&self, _wanted: Wanted) -> Wanted {
        Wanted::DestinationOnly
    }

    /// Whether this node may answer, if it has an active route.
    fn satisfies(&self, _wanted: &Wanted) -> bool {
        false
    }

    /// What this node shows a neighbour in a reply.
    fn offer(&self, _to: BootId) -> Offer {
        Offer::None
    }

    /// Whether the sender of an offer may become the successor, whoever gave the reply.
    fn is_viable(&self, _offer: Offer) -> bool {
        false
    }

    fn describe(&self) -> Option<String> {
        None
    }
}

/// What a reply of the destination gives a node to label itself with.
pub(crate) struct Accepted<'a> {
    pub(super) source_label: Label,
    /// The label that this node put on the request.
    pub(super) own: Label,
    /// Those of the nodes before it, as far as the request kept them.
    pub(super) upstream: &'a [Label],
    pub(super) offer: Offer,
    pub(super) link_cost: Cost,
}

impl Accepted<'_> {
    pub(super) fn is_at_source(&self) -> bool {
        self.own == self.source_label
    }
}

/// DSLR (section II): only the destination answers.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(crate) struct Unlabelled;

impl Labelling for Unlabelled {
    const RELAYS_ANSWER: bool = false;
}
