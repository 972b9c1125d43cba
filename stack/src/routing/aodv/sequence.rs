//! Sequence numbers, and the rule on them that keeps routes free of loops.
//!
//! A node's route only ever gets fresher, or shorter at the same freshness, and losing it counts as
//! getting fresher. Each next hop is thus strictly better placed than the node before it.

use serde::{Deserialize, Serialize};

/// How fresh news of a destination is. It wraps around.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SequenceNumber(pub u32);

impl SequenceNumber {
    pub(super) fn is_after(self, other: Self) -> bool {
        self.0.wrapping_sub(other.0).cast_signed() > 0
    }

    pub(super) fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    /// The later of the two.
    pub(super) fn at_least(self, other: Option<Self>) -> Self {
        other.filter(|other| other.is_after(self)).unwrap_or(self)
    }
}

/// Whether an offered route replaces what is known (RFC 3561, 6.2). `known_hops` is `None` for a
/// route that was lost.
pub(super) fn is_better(
    (offered, offered_hops): (SequenceNumber, u8),
    (known, known_hops): (Option<SequenceNumber>, Option<u8>),
) -> bool {
    known.is_none_or(|known| {
        let is_shorter = known_hops.is_none_or(|hops| offered_hops < hops);
        offered.is_after(known) || (offered == known && is_shorter)
    })
}

/// Whether a neighbour that is `its_hops` from the destination may become the next hop under the
/// same number, for a reason other than being nearer. Anyone who routes through this node has more
/// hops than it ever advertised, so a neighbour with fewer does not.
pub(super) fn is_feasible(its_hops: u8, least_advertised: Option<u8>) -> bool {
    least_advertised.is_none_or(|least| its_hops < least)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fresher_wins_and_then_shorter() {
        let beats = |offered, hops, known, known_hops| {
            is_better((SequenceNumber(offered), hops), (Some(SequenceNumber(known)), known_hops))
        };
        assert!(beats(8, 9, 7, Some(1)));
        assert!(beats(0, 9, u32::MAX, Some(1)));
        assert!(beats(7, 2, 7, Some(3)));
        assert!(beats(7, 9, 7, None));
        assert!(!beats(7, 3, 7, Some(3)));
        assert!(!beats(6, 1, 7, None));
    }
}
