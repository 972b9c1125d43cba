//! The shared channel: radios take turns by backoff, and one attempt is on the air at a time.

use std::collections::BTreeMap;
use std::time::Instant;

use fastrand::Rng;

use super::attempt::{self, Attempt};
use super::hwsim::{Hwsim, Notice};
use super::radio::Radio;
use super::range::Range;
use super::timing::{DIFS, SIFS, SLOT, contention_window};
use crate::HostId;

/// Sees each attempt as it ends, and may change the range before the next one starts.
pub(super) type Hook = Box<dyn FnMut(&Attempt, &mut Range) + Send>;

pub(super) struct Channel {
    pub(super) radios: BTreeMap<HostId, Radio>,
    pub(super) range: Range,
    pub(super) hooks: Vec<Hook>,
    /// Whose attempt is on the air.
    sender: Option<HostId>,
    /// When that attempt ends, or the last one ended.
    busy_until: Instant,
    dice: Rng,
}

impl Channel {
    pub(super) fn new() -> Self {
        Self {
            radios: BTreeMap::new(),
            range: Range::default(),
            hooks: Vec::new(),
            sender: None,
            busy_until: Instant::now(),
            dice: Rng::with_seed(0),
        }
    }

    pub(super) fn radio(&mut self, host: HostId) -> &mut Radio {
        self.radios.get_mut(&host).unwrap_or_else(|| panic!("{host} has no radio"))
    }

    /// Takes the kernel's notices, and ends an attempt that is due. Returns when the next one is.
    pub(super) fn advance(&mut self, hwsim: &mut Hwsim) -> Option<Instant> {
        while let Some(notice) = hwsim.notice() {
            self.handle(notice);
        }
        if self.busy_until <= Instant::now()
            && let Some(sender) = self.sender.take()
        {
            self.end_attempt(sender, hwsim);
        }
        if self.sender.is_none() {
            self.start_attempt();
        }
        self.sender.map(|_| self.busy_until)
    }

    fn handle(&mut self, Notice { radio, news }: Notice) {
        // A radio that has just been unplugged may still have had something to say.
        if let Some(radio) = HostId::owning(radio).and_then(|host| self.radios.get_mut(&host)) {
            radio.handle(news, Instant::now());
        }
    }

    /// The radio with the shortest backoff sends, and the others keep what is left of theirs.
    fn start_attempt(&mut self) -> Option<()> {
        let mut waiting: Vec<_> = self
            .radios
            .iter_mut()
            .filter_map(|(&host, radio)| Some((host, radio.head()?)))
            .collect();
        for (_, queued) in &mut waiting {
            queued
                .backoff
                .get_or_insert_with(|| self.dice.u32(..contention_window(queued.attempts)));
        }
        let (sender, winner) = waiting.iter_mut().min_by_key(|(_, queued)| queued.backoff)?;
        let slots = winner.backoff.take()?;
        // Counting from when the channel was free keeps a late wake-up from slowing it.
        let start = self.busy_until.max(winner.since) + DIFS + SLOT * slots;
        let rate = winner.frame.rates[winner.attempts];
        self.busy_until = start + rate.airtime(winner.frame.bytes.len());
        if winner.frame.wants_acknowledgement {
            self.busy_until += SIFS + rate.acknowledgement_airtime();
        }
        self.sender = Some(*sender);
        for backoff in waiting.iter_mut().filter_map(|(_, queued)| queued.backoff.as_mut()) {
            *backoff -= slots;
        }
        Some(())
    }

    fn end_attempt(&mut self, sender: HostId, hwsim: &mut Hwsim) {
        // It is taken out meanwhile, so that the rest are its listeners.
        let Some(mut radio) = self.radios.remove(&sender) else { return };
        if let Some(attempt) = self.transmit(sender, &mut radio, hwsim) {
            self.hooks.iter_mut().for_each(|hook| hook(&attempt, &mut self.range));
            if let Some((frame, status)) = radio.end_attempt(attempt.is_acknowledged) {
                hwsim.report(radio.permanent_address, &frame, &status);
            }
        }
        self.radios.insert(sender, radio);
    }

    /// Gives a radio's first frame to everyone who hears it, and its acknowledgement the way back.
    fn transmit(
        &mut self,
        sender: HostId,
        radio: &mut Radio,
        hwsim: &mut Hwsim,
    ) -> Option<Attempt> {
        let frames_held = radio.usage.frames_held;
        let queued = radio.head()?;
        let (frame, rate) = (&queued.frame, queued.frame.rates[queued.attempts]);
        let mut heard_by = Vec::new();
        let mut acknowledged_by = None;
        for (&host, listener) in &mut self.radios {
            let is_too_soon = frame.wants_acknowledgement
                && queued.attempts < self.range.retries_needed(sender, host);
            if is_too_soon
                || !self.range.carries(sender, host)
                || !hwsim.deliver(listener.permanent_address, frame, rate)
            {
                continue;
            }
            heard_by.push(host);
            if frame.wants_acknowledgement && listener.acknowledges(attempt::receiver(&frame.bytes))
            {
                listener.usage.airtime += rate.acknowledgement_airtime();
                acknowledged_by = Some(host);
            }
        }
        Some(Attempt {
            at: self.busy_until,
            sender,
            bytes: frame.bytes.clone(),
            mbits: f64::from(rate.half_mbits) / 2.0,
            frames_held,
            heard_by,
            acknowledged_by,
            is_acknowledged: acknowledged_by.is_some_and(|host| self.range.carries(host, sender)),
        })
    }
}
