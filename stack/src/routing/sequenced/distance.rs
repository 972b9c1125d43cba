//! LSR-D (section IV): one label, which pairs a reply with the distance along it.

use alloc::string::{String, ToString};

use serde::{Deserialize, Serialize};

use super::labelling::{Accepted, Labelling};
use super::wire::{DistanceLabel, Label, Offer, Wanted};
use crate::BootId;
use crate::cost::Cost;

/// `None` is the paper's invalid label, which is never advertised.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(crate) struct Distance(Option<DistanceLabel>);

impl Labelling for Distance {
    /// The paper labels with the SSL. A delayed request then moves labels back, and routes loop.
    fn first_offer(stamp: Label) -> Offer {
        Offer::Distance(DistanceLabel { stamp, distance: Cost::ZERO })
    }

    /// DLR.
    fn relabel(&mut self, reply: &Accepted<'_>) {
        let step = if reply.is_at_source() { Cost::MAX } else { reply.link_cost };
        self.0 = match reply.offer {
            Offer::Distance(next) => Some(DistanceLabel { distance: next.distance + step, ..next }),
            Offer::None | Offer::Label(_) => None,
        };
    }

    fn wanted(&self) -> Wanted {
        self.0.map_or(Wanted::DestinationOnly, Wanted::FresherThan)
    }

    /// The in-order operator, ⊓.
    fn narrow(&self, wanted: Wanted) -> Wanted {
        if self.satisfies(&wanted) { self.wanted() } else { Wanted::DestinationOnly }
    }

    fn satisfies(&self, wanted: &Wanted) -> bool {
        matches!((self.0, wanted), (Some(own), &Wanted::FresherThan(it)) if own.is_fresher_than(it))
    }

    fn offer(&self, _: BootId) -> Offer {
        self.0.map_or(Offer::None, Offer::Distance)
    }

    /// SSDLC.
    fn is_viable(&self, offer: Offer) -> bool {
        matches!((offer, self.0), (Offer::Distance(it), Some(own)) if it.is_fresher_than(own))
    }

    fn describe(&self) -> Option<String> {
        self.0.map(|label| label.to_string())
    }
}
