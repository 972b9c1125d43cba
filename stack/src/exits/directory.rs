//! Which nodes offer which prefixes, and which of them each address has been given.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::net::IpAddr;
use core::time::Duration;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use crate::cost::Cost;
use crate::sort::sorted;
use crate::table::Table;
use crate::wire::{Edition, Notice};
use crate::{BootId, Instant, Limits, MAX_ANNOUNCED, PrefixReport, TableReport};

/// An address that has had no packet for this long may be given another exit.
const FLOW_IDLE: Duration = Duration::from_secs(600);
/// An older offer is asked for again, since the way to its exit may have changed.
const OFFER_FRESH: Duration = Duration::from_secs(300);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Directory {
    exits: Table<IpAddr, Exit>,
    choices: Table<IpAddr, Choice>,
    /// Counts the changes after which a choice must be checked again.
    generation: u32,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
struct Exit {
    boot: BootId,
    edition: Edition,
    prefixes: Vec<IpNet>,
    /// Those of earlier editions, which hold until all pages of this one have come.
    earlier: Vec<IpNet>,
    /// How many prefixes all pages of the edition have.
    total: u8,
    /// The number of the latest notice, and the least cost of its copies.
    latest: (u32, Cost),
    heard_at: Instant,
    /// Whether a search for it has gone unanswered since its last offer.
    is_doubted: bool,
}

impl Exit {
    fn offered(&self) -> impl Iterator<Item = IpNet> {
        self.prefixes.iter().chain(&self.earlier).copied()
    }
}

/// All flows to one address take one exit, for a gateway's NAT knows only its own.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
struct Choice {
    exit: IpAddr,
    prefix_len: u8,
    generation: u32,
    used_at: Instant,
}

/// One notice's part of an offer.
pub(crate) struct Page<'a> {
    pub(crate) exit: IpAddr,
    pub(crate) edition: Edition,
    pub(crate) total: u8,
    pub(crate) prefixes: &'a [IpNet],
}

impl Directory {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { exits: Table::new(limits.exits), choices: Table::new(limits.flows), generation: 0 }
    }

    pub(crate) fn generation(&self) -> u32 {
        self.generation
    }

    /// Takes the first copy of an offer. Says whether any prefix has come or gone.
    pub(crate) fn learn(&mut self, now: Instant, notice: &Notice<'_>, page: Page<'_>) -> bool {
        let known = self.exits.get(&page.exit).filter(|known| known.boot == notice.origin);
        let advance =
            known.map_or(1, |known| page.edition.wrapping_sub(known.edition).cast_signed());
        if advance < 0 {
            return false;
        }
        let so_far = known.filter(|_| advance == 0).map_or(&[][..], |known| &known.prefixes);
        let added = || page.prefixes.iter().filter(|new| so_far.binary_search(new).is_err());
        // A small heap may have no gap for a list that has doubled.
        let mut prefixes = Vec::with_capacity(so_far.len() + added().count());
        prefixes.extend(so_far.iter().chain(added()));
        let mut prefixes = sorted(prefixes);
        prefixes.dedup();
        prefixes.truncate(MAX_ANNOUNCED);

        let is_whole = prefixes.len() >= usize::from(page.total);
        let earlier = known.filter(|_| !is_whole).into_iter().flat_map(Exit::offered);
        let earlier: Vec<_> =
            earlier.filter(|old| !prefixes.contains(old)).take(MAX_ANNOUNCED).collect();

        let is_news = self
            .exits
            .remove(&page.exit)
            .is_none_or(|old| old.is_doubted || old.prefixes != prefixes || old.earlier != earlier);
        self.generation = self.generation.wrapping_add(is_news.into());
        self.exits.touch_or_insert(page.exit, || Exit {
            boot: notice.origin,
            edition: page.edition,
            prefixes,
            earlier,
            total: page.total,
            latest: (notice.number, notice.cost),
            heard_at: now,
            is_doubted: false,
        });
        is_news
    }

    /// Takes a later copy, which may have come by a cheaper way.
    pub(crate) fn note_copy(&mut self, notice: &Notice<'_>, exit: IpAddr) {
        if let Some(Exit { boot, latest: (number, cost), .. }) = self.exits.get_mut(&exit)
            && (*boot, *number) == (notice.origin, notice.number)
        {
            *cost = notice.cost.min(*cost);
        }
    }

    /// Makes an exit the last resort until it is heard from again. Says whether that is a change.
    pub(crate) fn doubt(&mut self, exit: IpAddr) -> bool {
        let Some(exit) = self.exits.get_mut(&exit).filter(|exit| !exit.is_doubted) else {
            return false;
        };
        exit.is_doubted = true;
        self.generation = self.generation.wrapping_add(1);
        true
    }

    pub(crate) fn is_doubted(&self, exit: IpAddr) -> bool {
        self.exits.get(&exit).is_some_and(|exit| exit.is_doubted)
    }

    pub(crate) fn doubted(&self) -> Vec<IpAddr> {
        self.exits.iter().filter(|(_, exit)| exit.is_doubted).map(|(&name, _)| name).collect()
    }

    /// The exit for an address, and the length of its prefix. The longest prefix wins. Among equals,
    /// the address keeps the exit that it has, or gets the nearest.
    pub(crate) fn choose(&mut self, now: Instant, address: IpAddr) -> Option<(IpAddr, u8)> {
        let previous = self.choices.get(&address).filter(|choice| now < choice.used_at + FLOW_IDLE);
        let (exit, prefix_len) = match previous {
            Some(choice) if choice.generation == self.generation => {
                (choice.exit, choice.prefix_len)
            }
            _ => self.best(address, previous.map(|choice| choice.exit))?,
        };
        let choice = Choice { exit, prefix_len, generation: self.generation, used_at: now };
        *self.choices.touch_or_insert(address, || choice) = choice;
        Some((exit, prefix_len))
    }

    fn best(&self, address: IpAddr, incumbent: Option<IpAddr>) -> Option<(IpAddr, u8)> {
        let matches = self.offers().filter(|(prefix, ..)| prefix.contains(&address));
        let best = matches.max_by_key(|&(prefix, exit, cost)| {
            let is_incumbent = Some(exit) == incumbent;
            (!self.is_doubted(exit), prefix.prefix_len(), is_incumbent, Reverse((cost, exit)))
        });
        best.map(|(prefix, exit, _)| (exit, prefix.prefix_len()))
    }

    fn offers(&self) -> impl Iterator<Item = (IpNet, IpAddr, Cost)> {
        self.exits.iter().flat_map(|(&name, exit)| {
            exit.offered().map(move |prefix| (prefix, name, exit.latest.1))
        })
    }

    /// The editions that need not be offered again.
    pub(crate) fn known(&self, now: Instant) -> impl Iterator<Item = Edition> {
        let exits = self.exits.iter().map(|(_, exit)| exit).filter(|exit| !exit.is_doubted);
        let whole = exits.filter(|exit| exit.prefixes.len() == usize::from(exit.total));
        whole.filter(move |exit| now < exit.heard_at + OFFER_FRESH).map(|exit| exit.edition)
    }

    pub(crate) fn report(&self) -> Vec<PrefixReport> {
        let mut offers: Vec<_> =
            self.offers().filter(|&(_, exit, _)| !self.is_doubted(exit)).collect();
        offers.sort_unstable_by_key(|&(prefix, exit, cost)| (prefix, cost, exit));
        let report = |(prefix, exit, cost): (_, _, Cost)| PrefixReport {
            prefix,
            exit,
            cost: cost.in_hops(),
        };
        offers.into_iter().map(report).collect()
    }

    pub(crate) fn tables(&self) -> [TableReport; 2] {
        [self.exits.report("exits"), self.choices.report("flows")]
    }
}
