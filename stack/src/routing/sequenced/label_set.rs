//! SLR, and LSR as its simplest case (section III): a node holds the labels of those upstream.

use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::labelling::{Accepted, Labelling};
use super::wire::{Label, MAX_COMMON_LABELS, Offer, Wanted};
use crate::BootId;

/// Any label may be dropped. Those that were added longest ago are.
const MAX_LABELS: usize = 16;

pub(crate) type EveryLabel = LabelSet<true>;
pub(crate) type SourceLabel = LabelSet<false>;

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(crate) struct LabelSet<const LABELS_RELAYS: bool> {
    /// The paper's L. `None` is its (A, ∞).
    own: Option<Label>,
    /// The paper's LS: the nodes for which this one is a viable successor.
    upstream: Vec<Label>,
}

impl<const LABELS_RELAYS: bool> LabelSet<LABELS_RELAYS> {
    fn add(&mut self, label: Label) {
        if !self.covers(label) {
            self.upstream.retain(|held| held.node != label.node);
            if self.upstream.len() == MAX_LABELS {
                self.upstream.remove(0);
            }
            self.upstream.push(label);
        }
    }

    fn covers(&self, label: Label) -> bool {
        self.upstream.iter().any(|held| held.is_as_fresh_as(label))
    }
}

impl<const LABELS_RELAYS: bool> Labelling for LabelSet<LABELS_RELAYS> {
    const NEEDS_TRAIL: bool = LABELS_RELAYS;

    fn relabel(&mut self, reply: &Accepted<'_>) {
        if reply.is_at_source() {
            // Its old label keeps the relays of earlier replies viable.
            self.own.get_or_insert(reply.own);
        } else if LABELS_RELAYS {
            self.own = Some(reply.own);
            reply.upstream.iter().for_each(|&label| self.add(label));
        } else {
            *self = Self { own: None, upstream: vec![reply.source_label] };
        }
    }

    /// RLSC.
    fn wanted(&self) -> Wanted {
        self.own.map_or(Wanted::DestinationOnly, |own| Wanted::Labels(vec![own]))
    }

    /// CLSC.
    fn narrow(&self, wanted: Wanted) -> Wanted {
        let own = self.own.filter(|_| LABELS_RELAYS && self.satisfies(&wanted));
        match (wanted, own) {
            (Wanted::Labels(mut common), Some(own)) if common.len() < MAX_COMMON_LABELS => {
                common.push(own);
                Wanted::Labels(common)
            }
            _ => Wanted::DestinationOnly,
        }
    }

    /// GLSC.
    fn satisfies(&self, wanted: &Wanted) -> bool {
        matches!(wanted, Wanted::Labels(common) if common.iter().all(|&label| self.covers(label)))
    }

    fn offer(&self, to: BootId) -> Offer {
        self.upstream.iter().copied().find(|held| held.node == to).map_or(Offer::None, Offer::Label)
    }

    /// SSLC.
    fn is_viable(&self, offer: Offer) -> bool {
        matches!((offer, self.own), (Offer::Label(held), Some(own)) if held.is_as_fresh_as(own))
    }

    fn describe(&self) -> Option<String> {
        let upstream = Vec::from_iter(self.upstream.iter().map(Label::to_string)).join(",");
        let own = self.own.map(|own| own.to_string()).unwrap_or_default();
        Some([&own, "{", &upstream, "}"].concat())
    }
}
