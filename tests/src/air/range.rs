//! Who hears whom, and how well.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::HostId;

/// The paths between radios, one for each direction.
#[derive(Default)]
pub struct Range {
    /// By sender and listener.
    paths: BTreeMap<(HostId, HostId), Path>,
}

struct Path {
    loss_percent: u8,
    retries_needed: usize,
    /// Each path has its own, so that its losses do not depend on traffic elsewhere.
    dice: Rng,
}

impl Range {
    /// Has `listener` hear `sender`, and lose this share of its attempts and acknowledgements.
    /// The other direction stays as it is.
    pub fn set_loss_percent(&mut self, sender: HostId, listener: HostId, loss_percent: u8) {
        let dice = Rng::with_seed(u16::from_be_bytes([sender.0, listener.0]).into());
        self.paths.insert((sender, listener), Path { loss_percent, retries_needed: 0, dice });
    }

    /// Has `listener` miss so many attempts at each unicast frame of `sender`, and then hear one.
    /// Unlike random loss, this makes a link poor with no chance that a frame fails.
    pub fn set_retries_needed(&mut self, sender: HostId, listener: HostId, retries: usize) {
        let path = self.paths.get_mut(&(sender, listener)).expect("the two are in range");
        path.retries_needed = retries;
    }

    /// Puts two hosts in range of each other, with no loss.
    pub fn connect(&mut self, one: HostId, other: HostId) {
        self.set_loss_percent(one, other, 0);
        self.set_loss_percent(other, one, 0);
    }

    /// Puts two hosts out of range of each other.
    pub fn cut(&mut self, one: HostId, other: HostId) {
        self.paths.remove(&(one, other));
        self.paths.remove(&(other, one));
    }

    /// Puts a host out of everyone's range.
    pub fn isolate(&mut self, host: HostId) {
        self.paths.retain(|&(sender, listener), _| sender != host && listener != host);
    }

    pub(super) fn retries_needed(&self, sender: HostId, listener: HostId) -> usize {
        self.paths.get(&(sender, listener)).map_or(0, |path| path.retries_needed)
    }

    /// Draws whether one transmission gets through.
    pub(super) fn carries(&mut self, sender: HostId, listener: HostId) -> bool {
        let path = self.paths.get_mut(&(sender, listener));
        path.is_some_and(|path| path.dice.u8(..100) >= path.loss_percent)
    }
}
