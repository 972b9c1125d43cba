//! Heapsort, for what a small board runs: each use of a slice's own sorts costs it 3 kB of flash.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

pub(crate) fn sorted<T: Ord>(items: Vec<T>) -> Vec<T> {
    BinaryHeap::from(items).into_sorted_vec()
}

/// Items with equal keys keep their order.
pub(crate) fn sorted_by_key<T, K: Ord>(
    items: &[T],
    key: impl Fn(&T) -> K,
) -> impl Iterator<Item = &T> {
    let order = sorted(items.iter().map(key).zip(0..items.len()).collect());
    order.into_iter().map(|(_, place)| &items[place])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn agrees_with_the_standard_stable_sort(mut items: Vec<(u8, u8)>) {
            let key = |item: &(u8, u8)| item.0 % 8;
            let ours: Vec<_> = sorted_by_key(&items, key).copied().collect();
            items.sort_by_key(key);
            prop_assert_eq!(ours, items);
        }
    }
}
