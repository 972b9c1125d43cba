//! Which of a sweep's runs to do, and in what order.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::UsageError;
use crate::design::{Cell, Design};

const MAX_RUNS: usize = 1_000_000;

/// `10` is seeds 1 to 10, and `11-20` the next ten.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seeds(RangeInclusive<u32>);

/// One of several parts of a sweep, as `2/8`.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    /// From 1.
    pub number: u32,
    pub count: u32,
}

pub struct Selection {
    pub seeds: Seeds,
    /// Scenarios, variants and axis values. Where none of a kind is named, all are taken.
    pub only: Vec<String>,
    pub shard: Option<Shard>,
}

/// Sorts seed by seed, so that the start of a sweep is a smaller sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RunId {
    pub seed: u32,
    pub cell: Cell,
}

pub struct Plan {
    pub(crate) runs: Vec<RunId>,
    /// The run for the map. It is the same in every shard, and only one of them has it to do.
    pub(crate) filmed: Option<RunId>,
}

impl Selection {
    pub(crate) fn plan(&self, design: &Design) -> Result<Plan, UsageError> {
        let cells = self.cells(design)?;
        let seeds = self.seeds.for_cells(cells.len())?;
        let all = seeds.flat_map(|seed| cells.iter().map(move |&cell| RunId { seed, cell }));
        let is_ours = |place| self.shard.is_none_or(|shard| shard.holds(place, cells.len()));
        Ok(Plan {
            filmed: all.clone().next(),
            runs: all.enumerate().filter(|&(place, _)| is_ours(place)).map(|(_, id)| id).collect(),
        })
    }

    fn cells(&self, design: &Design) -> Result<Vec<Cell>, UsageError> {
        let kinds: [Vec<&String>; 3] = [
            design.scenarios.iter().map(|scenario| &scenario.name).collect(),
            design.variants.iter().map(|variant| &variant.name).collect(),
            design.axis.iter().flat_map(|axis| &axis.values).collect(),
        ];
        let [scenarios, variants, points] =
            choose(&self.only, kinds, "scenario, variant or axis value")?;
        let is_wanted = |cell: &Cell| {
            scenarios.contains(&cell.scenario)
                && variants.contains(&cell.variant)
                && (design.axis.is_none() || points.contains(&cell.point))
        };
        Ok(design.cells().filter(is_wanted).collect())
    }
}

/// For each kind of name, the places of those in `only`, or of all if it holds none of them.
pub(crate) fn choose<const N: usize>(
    only: &[String],
    kinds: [Vec<&String>; N],
    what: &str,
) -> Result<[Vec<usize>; N], UsageError> {
    let known: Vec<&str> = kinds.iter().flatten().map(|name| name.as_str()).collect();
    if let Some(unknown) = only.iter().find(|name| !known.contains(&name.as_str())) {
        let known = known.join(", ");
        return Err(UsageError(format!(
            "--only: `{unknown}` is no {what}; this sweep has {known}"
        )));
    }
    Ok(kinds.map(|names| {
        let takes_all = !names.iter().any(|name| only.contains(name));
        (0..names.len()).filter(|&place| takes_all || only.contains(names[place])).collect()
    }))
}

impl Shard {
    /// Runs are dealt like cards. Each seed's deal starts one cell later, or else one shard
    /// could get the slowest variant every time.
    fn holds(self, place: usize, cells: usize) -> bool {
        let round = place / cells;
        let turn = round * cells + (place + round) % cells;
        turn % self.count as usize + 1 == self.number as usize
    }
}

impl FromStr for Shard {
    type Err = UsageError;

    fn from_str(text: &str) -> Result<Self, UsageError> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number @ 1..), Ok(count))) if number <= count => Ok(Self { number, count }),
            _ => Err(UsageError("a shard is i/n with i from 1 to n, as in 2/8".into())),
        }
    }
}

impl Seeds {
    pub(crate) const fn first(count: u32) -> Self {
        Self(1..=count)
    }

    /// The seeds, unless they make too many runs in so many cells.
    pub(crate) fn for_cells(&self, cells: usize) -> Result<RangeInclusive<u32>, UsageError> {
        let count = cells.saturating_mul(self.0.size_hint().0);
        if count > MAX_RUNS {
            return Err(UsageError(format!(
                "that makes {count} runs, and the limit is {MAX_RUNS}: take fewer with --seeds"
            )));
        }
        Ok(self.0.clone())
    }
}

impl Default for Seeds {
    fn default() -> Self {
        Self::first(10)
    }
}

impl FromStr for Seeds {
    type Err = UsageError;

    fn from_str(text: &str) -> Result<Self, UsageError> {
        let (first, last) = text.split_once('-').unwrap_or(("1", text));
        match (first.trim().parse(), last.trim().parse()) {
            (Ok(first), Ok(last)) if first <= last => Ok(Self(first..=last)),
            _ => Err(UsageError("seeds are a count, as in 10, or a range, as in 11-20".into())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_share_the_runs_evenly_and_leave_none_out() {
        for (cells, seeds, count) in [(1, 1, 1), (6, 10, 2), (72, 3, 7), (4, 5, 20), (2, 2, 9)] {
            let shards = (1..=count).map(|number| Shard { number, count });
            let places = 0..cells * seeds;
            for place in places.clone() {
                assert_eq!(shards.clone().filter(|shard| shard.holds(place, cells)).count(), 1);
            }
            for shard in shards {
                let share = places.clone().filter(|&place| shard.holds(place, cells)).count();
                assert!(share <= places.len().div_ceil(count as usize));
            }
        }
    }

    #[test]
    fn two_shards_take_turns_at_two_variants() {
        let first = Shard { number: 1, count: 2 };
        let taken: Vec<_> = (0..8).filter(|&place| first.holds(place, 2)).collect();
        assert_eq!(taken, [0, 3, 4, 7]);
    }

    #[test]
    fn seeds_are_a_count_or_a_range() {
        assert_eq!("3".parse::<Seeds>().unwrap(), Seeds(1..=3));
        assert_eq!("11-20".parse::<Seeds>().unwrap(), Seeds(11..=20));
        for wrong in ["0", "-1", "5-4", "ten", "1-99999999999", ""] {
            assert!(wrong.parse::<Seeds>().is_err(), "{wrong}");
        }
    }
}
