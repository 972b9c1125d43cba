//! Numbers packets where they enter the mesh, and removes second copies where they leave it.
//!
//! A lost acknowledgement can send a copy down another path. Relays must let it pass, since a
//! packet that is salvaged from a dead end may rightly cross them twice.

use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::table::Table;
use crate::{BootId, DropReason, Instant, PacketId, TableReport};

const WORDS: usize = 32;
const WINDOW: u32 = WORDS as u32 * u128::BITS;

/// If nothing else has come for this long, packets behind the window show that it is wrong: the
/// numbers have wrapped, or one was damaged.
const PATIENCE: Duration = Duration::from_secs(1);

/// Gives each destination consecutive numbers, so that a small window covers many packets.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Numbering {
    latest: Table<IpAddr, u32>,
    /// Ahead of every destination's number, so that a forgotten one can resume from here.
    total: u32,
}

impl Numbering {
    pub(crate) fn new(limit: usize) -> Self {
        Self { latest: Table::new(limit), total: 0 }
    }

    pub(crate) fn next(&mut self, destination: IpAddr) -> u32 {
        let number = self.latest.touch_or_insert(destination, || self.total);
        *number = number.wrapping_add(1);
        self.total = self.total.wrapping_add(1);
        *number
    }

    pub(crate) fn report(&self) -> TableReport {
        self.latest.report("numbered_peers")
    }
}

/// The recent packets from each origin to each of this node's addresses.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Duplicates {
    windows: Table<(BootId, IpAddr), Window>,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
struct Window {
    newest: u32,
    /// A ring with one bit for each number.
    seen: [u128; WORDS],
    last_accepted: Instant,
}

impl Duplicates {
    pub(crate) fn new(limit: usize) -> Self {
        Self { windows: Table::new(limit) }
    }

    /// Passes a packet the first time only.
    pub(crate) fn check(
        &mut self,
        now: Instant,
        destination: IpAddr,
        id: PacketId,
    ) -> Result<(), DropReason> {
        let fresh = || Window { newest: id.number, seen: [0; WORDS], last_accepted: now };
        let window = self.windows.touch_or_insert((id.origin, destination), fresh);
        if window.has_passed(id.number) && now.since(window.last_accepted) > PATIENCE {
            *window = fresh();
        }
        window.mark(id.number)?;
        window.last_accepted = now;
        Ok(())
    }

    pub(crate) fn report(&self) -> TableReport {
        self.windows.report("checked_peers")
    }
}

impl Window {
    fn has_passed(&self, number: u32) -> bool {
        (WINDOW..=1 << 31).contains(&self.newest.wrapping_sub(number))
    }

    fn mark(&mut self, number: u32) -> Result<(), DropReason> {
        let ahead = number.wrapping_sub(self.newest).cast_signed();
        if ahead > 0 {
            for back in 0..ahead.unsigned_abs().min(WINDOW) {
                let (word, bit) = self.slot(number.wrapping_sub(back));
                *word &= !bit;
            }
            self.newest = number;
        } else if self.has_passed(number) {
            return Err(DropReason::TooLate);
        }
        let (word, bit) = self.slot(number);
        if *word & bit != 0 {
            return Err(DropReason::Duplicate);
        }
        *word |= bit;
        Ok(())
    }

    fn slot(&mut self, number: u32) -> (&mut u128, u128) {
        (&mut self.seen[(number / u128::BITS) as usize % WORDS], 1 << (number % u128::BITS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HERE: IpAddr = IpAddr::V4(core::net::Ipv4Addr::new(10, 0, 0, 1));
    const THERE: IpAddr = IpAddr::V4(core::net::Ipv4Addr::new(10, 0, 0, 2));

    #[test]
    fn passes_each_number_once_in_any_order_and_across_the_wrap() {
        let mut duplicates = Duplicates::new(4);
        let mut check = |number| {
            duplicates.check(Instant::default(), HERE, PacketId { origin: BootId(1), number })
        };
        for number in [u32::MAX - 1, 2, u32::MAX, 0] {
            assert_eq!(check(number), Ok(()));
            assert_eq!(check(number), Err(DropReason::Duplicate));
        }
        assert_eq!(check(WINDOW + 1), Ok(()));
        assert_eq!(check(WINDOW), Ok(()), "its bit was last used by number 0");
        assert_eq!(check(2), Err(DropReason::Duplicate));
        assert_eq!(check(1), Err(DropReason::TooLate));
    }

    #[test]
    fn one_wild_number_shuts_an_origin_out_only_briefly() {
        let mut duplicates = Duplicates::new(4);
        let mut check = |millis: u64, number| {
            let id = PacketId { origin: BootId(1), number };
            duplicates.check(Instant::from_micros(millis * 1000), HERE, id)
        };
        assert_eq!(check(0, 1 << 30), Ok(()));
        assert_eq!(check(900, 7), Err(DropReason::TooLate));
        assert_eq!(check(1100, 8), Ok(()));
    }

    #[test]
    fn a_forgotten_destination_never_sees_a_number_again() {
        let mut numbering = Numbering::new(1);
        let numbers = [HERE, HERE, THERE, HERE].map(|destination| numbering.next(destination));
        assert_eq!(numbers, [1, 2, 3, 4]);
    }
}
