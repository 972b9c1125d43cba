//! Labels, and the rules on them that keep routes free of loops.
//!
//! A node's successors all advertised labels below its own, and no label ever rises. Labels thus
//! fall along every path, which therefore cannot come back to where it began.

use core::fmt;

use serde::{Deserialize, Serialize};

/// The patent's k: the room left between neighbours, for nodes that join a path later.
const SKIP: u128 = 10;

/// A node's place in the order for one destination: the patent's global sequence number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Label(pub u128);

impl Label {
    /// Where every node starts.
    pub const MAX: Self = Self(u128::MAX);
    /// What a destination advertises for itself.
    pub const DESTINATION: Self = Self(1);
}

/// The smaller advertisement condition: whether a neighbour that `offered` this label may be, or
/// remain, a successor of a node that has advertised `own`.
pub(super) fn is_in_order(offered: Label, own: Label) -> bool {
    offered < own
}

/// The label with which to answer a request, if one fits between it and the lowest successor.
///
/// It never exceeds `own`, which is the non-increasing advertisement condition. The caller must
/// drop the successors that it leaves out of order, which is the internal ordering condition.
pub(super) fn answer(own: Label, requested: Label, lowest_successor: Label) -> Option<Label> {
    let least = Label(lowest_successor.0.checked_add(1)?);
    let spaced = Label(requested.0.saturating_sub(SKIP));
    (least < requested).then(|| own.min(spaced.max(least)))
}

/// The label with which to relay a request, so that any answer suits this node and those before it.
///
/// Near the bottom of the range the step shrinks, so that the request can still go its distance.
pub(super) fn relay(own: Label, requested: Label, hops_left: u8) -> Option<Label> {
    let step = (requested.0.checked_sub(2)? / u128::from(hops_left.max(1))).clamp(1, SKIP);
    Some(own.min(Label(requested.0 - step))).filter(|&label| label > Label::DESTINATION)
}

impl fmt::Display for Label {
    /// Labels in use lie near one end of the range or the other.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match u128::MAX - self.0 {
            0 => f.write_str("max"),
            below if below < self.0 => write!(f, "max-{below}"),
            _ => self.0.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_leaves_room_where_it_can() {
        let answer = |own, requested, lowest| answer(Label(own), Label(requested), Label(lowest));
        assert_eq!(answer(255, 245, 1), Some(Label(235)));
        assert_eq!(answer(195, 245, 1), Some(Label(195)));
        assert_eq!(answer(255, 245, 240), Some(Label(241)));
        assert_eq!(answer(255, 245, 244), None);
        assert_eq!(answer(255, 3, 1), Some(Label(2)));
        assert_eq!(answer(255, 0, 1), None);
        assert_eq!(answer(u128::MAX, u128::MAX, u128::MAX), None);
    }

    #[test]
    fn a_small_label_reaches_one_hop_fewer_than_itself() {
        for start in 2..40u8 {
            let (mut label, mut reach) = (Label(start.into()), 1);
            while reach < 30
                && let Some(next) = relay(Label::MAX, label, 30 - reach)
            {
                (label, reach) = (next, reach + 1);
            }
            assert_eq!(reach, (start - 1).min(30), "from {start}");
        }
        assert_eq!(relay(Label::MAX, Label(1), 5), None);
        assert_eq!(relay(Label(200), Label(255), 5), Some(Label(200)));
    }
}
