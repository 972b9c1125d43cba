//! Takes each count once, in almost any order.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct ReplayWindow {
    /// One more than the highest count taken.
    next: u64,
    /// Bit `i` says that `next - 1 - i` is taken. All before those bits are.
    taken: u128,
}

impl ReplayWindow {
    pub(crate) fn starting_at(first: u64) -> Self {
        Self { next: first, taken: u128::MAX }
    }

    /// Whether `count` is new.
    pub(crate) fn take(&mut self, count: u64) -> bool {
        let shift = |bits: u128, by: u64| bits.unbounded_shl(by.min(u128::BITS.into()) as u32);
        if count >= self.next {
            self.taken = shift(self.taken, count + 1 - self.next);
            self.next = count + 1;
        }
        let bit = shift(1, self.next - 1 - count) & !self.taken;
        self.taken |= bit;
        bit != 0
    }
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeSet;

    use super::*;
    use crate::random::Random;

    #[test]
    fn takes_exactly_the_new_counts_among_the_latest_128() {
        const FIRST: u64 = 300;
        let (mut window, mut taken) = (ReplayWindow::starting_at(FIRST), BTreeSet::new());
        let mut random = Random::new(1);
        for _ in 0..20_000 {
            let highest = taken.last().copied().unwrap_or(FIRST);
            let leap = if random.below(500) == 0 { 1 << 33 } else { 0 };
            let count = highest + leap + u64::from(random.below(160)) - 150;
            let is_new = count >= FIRST && count + 128 > highest && taken.insert(count);
            assert_eq!(window.take(count), is_new, "{count} after {highest}");
        }
    }
}
