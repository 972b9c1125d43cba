//! The prefixes that this node reaches, and when it says so.

use alloc::vec::Vec;
use core::net::IpAddr;
use core::time::Duration;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use crate::sort::sorted;
use crate::time::{earliest, is_due};
use crate::wire::{Edition, Subject};
use crate::{BootId, Instant};

/// Broadcasts get lost, so news is told this often, and this far apart.
const TELLINGS: u8 = 3;
const RETELLING_PAUSE: Duration = Duration::from_secs(1);
/// One offer answers all who ask within this time.
const MIN_PAUSE: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Announcer {
    prefixes: Vec<IpNet>,
    first_edition: Edition,
    edition: Edition,
    offer_at: Option<Instant>,
    quiet_until: Instant,
    tellings_left: u8,
}

impl Announcer {
    pub(crate) fn new(boot: BootId) -> Self {
        Self {
            prefixes: Vec::new(),
            first_edition: boot.0,
            edition: boot.0,
            offer_at: None,
            quiet_until: Instant::default(),
            tellings_left: 0,
        }
    }

    pub(crate) fn prefixes(&self) -> &[IpNet] {
        &self.prefixes
    }

    /// The length of the longest of its prefixes that holds `address`.
    pub(crate) fn reaches(&self, address: IpAddr) -> Option<u8> {
        let matches = self.prefixes.iter().filter(|prefix| prefix.contains(&address));
        matches.map(IpNet::prefix_len).max()
    }

    /// Says whether that is a change.
    pub(crate) fn set(&mut self, now: Instant, prefixes: &[IpNet]) -> bool {
        let mut prefixes = sorted(prefixes.to_vec());
        prefixes.dedup();
        let is_news = prefixes != self.prefixes;
        if is_news {
            (self.prefixes, self.edition) = (prefixes, self.edition.wrapping_add(1));
            self.tell_all(now);
        }
        is_news
    }

    /// Tells the mesh, or a part of it that was out of reach, unless there never was anything to tell.
    pub(crate) fn tell_all(&mut self, now: Instant) {
        if self.edition != self.first_edition {
            self.tellings_left = TELLINGS;
            self.offer_soon(now);
        }
    }

    pub(crate) fn answer(&mut self, now: Instant, known: &[Edition]) {
        if self.edition != self.first_edition && !known.contains(&self.edition) {
            self.offer_soon(now);
        }
    }

    /// Puts right a node that believes in a prefix that is not here.
    pub(crate) fn correct(&mut self, now: Instant) {
        self.offer_at.get_or_insert(now.max(self.quiet_until + RETELLING_PAUSE));
    }

    fn offer_soon(&mut self, now: Instant) {
        self.offer_at = earliest([self.offer_at, Some(now.max(self.quiet_until))]);
    }

    /// The pages of the offer, if one is due.
    pub(crate) fn take_due(&mut self, now: Instant, exit: IpAddr) -> Vec<Subject> {
        if !is_due(self.offer_at, now) {
            return Vec::new();
        }
        self.quiet_until = now + MIN_PAUSE;
        self.tellings_left = self.tellings_left.saturating_sub(1);
        self.offer_at = (self.tellings_left > 0).then_some(now + RETELLING_PAUSE);
        self.offer(exit)
    }

    /// The same for a node that is about to stop.
    pub(crate) fn take_at_once(&mut self, exit: IpAddr) -> Vec<Subject> {
        self.offer_at = None;
        self.offer(exit)
    }

    fn offer(&self, exit: IpAddr) -> Vec<Subject> {
        let (edition, total) = (self.edition, self.prefixes.len() as u8);
        let empty_page = self.prefixes.is_empty().then_some(&[][..]);
        let pages = self.prefixes.chunks(Subject::MAX_ADDRESSES).chain(empty_page);
        pages.map(|page| Subject::Offer { exit, edition, total, prefixes: page.to_vec() }).collect()
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.offer_at
    }
}
