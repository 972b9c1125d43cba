//! Radios of the kernel's mac80211_hwsim, and a medium that does their hardware's work: taking
//! turns, losing frames, acknowledging and retrying.

mod active_monitors;
mod attempt;
mod channel;
mod hwsim;
mod radio;
mod range;
mod timing;

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once};
use std::time::Instant;

pub use attempt::Attempt;
use channel::Channel;
use hwsim::Hwsim;
use nix::libc;
use pnet_datalink::MacAddr;
use radio::Radio;
pub use radio::{Quirk, Usage};
pub use range::Range;

use crate::background::{Background, STEP_TIMEOUT};
use crate::{Host, HostId, Namespace};

/// The interface of a host's radio. It starts as a new one does: managed, and down.
pub const RADIO: &str = "wlan0";

/// A radio's name and address must be unique in the whole kernel, so each medium has a number.
/// Ethernet media have the low ones.
static NEXT_NUMBER: AtomicU8 = AtomicU8::new(16);

/// The medium of a network of radios.
pub struct Air {
    _carrier: Background<()>,
    channel: Arc<Mutex<Channel>>,
    number: u8,
    /// hwsim has one medium for each namespace in which radios are made.
    namespace: Namespace,
}

impl Air {
    pub(crate) fn create() -> Self {
        active_monitors::watch();
        let number = NEXT_NUMBER.fetch_add(1, Ordering::Relaxed);
        let namespace = Namespace::create();
        let channel = Arc::new(Mutex::new(Channel::new()));
        let mut hwsim = Hwsim::open(&namespace);
        hwsim.become_the_medium();
        Self { _carrier: carry(channel.clone(), hwsim), channel, number, namespace }
    }

    /// Gives `host` a radio. One that replaces another has the same address and range.
    pub fn plug_in(&self, host: &Host) {
        let (name, address) = (self.name(host.id), self.address(host.id));
        self.channel().radios.insert(host.id, Radio::new(address));
        Hwsim::open(&self.namespace).create_radio(&name, address);
        // iw looks a radio's name up in /sys, which shows only the first namespace.
        let info = self.namespace.run(&format!("iw dev {RADIO} info"));
        let index = info.lines().find_map(|line| line.trim().strip_prefix("wiphy "));
        let index = index.expect("an interface has a radio");
        self.namespace.run(&format!("iw phy#{index} set netns name {}", host.path()));
    }

    /// Removes the radio of `host`, with its interfaces and the frames that it holds.
    pub fn unplug(&self, host: &Host) {
        self.channel().radios.remove(&host.id);
        Hwsim::open(host).destroy_radio(&self.name(host.id));
    }

    /// The address of a host's radio.
    pub fn address(&self, host: HostId) -> MacAddr {
        host.mac(self.number)
    }

    /// Changes who hears whom, all between one attempt and the next. No radio is told.
    pub fn change_range(&self, change: impl FnOnce(&mut Range)) {
        change(&mut self.channel().range);
    }

    /// Gives a host's radio a fault, from now on.
    pub fn set_quirk(&self, host: HostId, quirk: Quirk) {
        self.channel().radio(host).quirk = Some(quirk);
    }

    /// Has a host's radio make up to so many attempts at each frame, whatever the kernel asks for.
    pub fn set_attempt_limit(&self, host: HostId, limit: u8) {
        self.channel().radio(host).attempt_limit = Some(limit);
    }

    /// What a host's radio has done so far.
    pub fn usage(&self, host: HostId) -> Usage {
        self.channel().radio(host).usage
    }

    /// Calls `hook` as each attempt ends, before its sender has a status and before the next starts.
    pub fn after_each_attempt(&self, hook: impl FnMut(&Attempt, &mut Range) + Send + 'static) {
        self.channel().hooks.push(Box::new(hook));
    }

    /// Starts recording every attempt, whether or not anyone hears it.
    pub fn record(&self) -> Recording {
        let attempts = Arc::new(Mutex::new(Vec::new()));
        let while_wanted = Arc::downgrade(&attempts);
        self.after_each_attempt(move |attempt, _| {
            if let Some(attempts) = while_wanted.upgrade() {
                attempts.lock().unwrap().push(attempt.clone());
            }
        });
        Recording(attempts)
    }

    /// The neighbour that `sender` is sending to, judged by the frames that it sends from now on.
    /// This holds for any router, and needs a [`Probe`](crate::traffic::Probe) to be running.
    #[track_caller]
    pub fn next_hop(&self, sender: HostId) -> HostId {
        let recording = self.record();
        crate::medium::usual_addressee(|| {
            let sent = recording.matching(|attempt| {
                attempt.sender == sender && attempt.packet().is_some() && !attempt.is_retry()
            });
            sent.iter().filter_map(Attempt::addressee).collect()
        })
    }

    fn name(&self, host: HostId) -> String {
        format!("phy{}{host}", self.number)
    }

    fn channel(&self) -> MutexGuard<'_, Channel> {
        self.channel.lock().expect("the medium has failed")
    }
}

/// The attempts on an [`Air`], until this is dropped.
pub struct Recording(Arc<Mutex<Vec<Attempt>>>);

impl Recording {
    /// Those so far that are `wanted`, oldest first.
    pub fn matching(&self, wanted: impl Fn(&Attempt) -> bool) -> Vec<Attempt> {
        self.0.lock().unwrap().iter().filter(|attempt| wanted(attempt)).cloned().collect()
    }
}

fn carry(channel: Arc<Mutex<Channel>>, mut hwsim: Hwsim) -> Background<()> {
    let at_first = Once::new();
    Background::repeat(move || {
        at_first.call_once(run_before_other_threads);
        let due = channel.lock().unwrap().advance(&mut hwsim);
        hwsim.wait(due.map_or(STEP_TIMEOUT, |due| due.saturating_duration_since(Instant::now())));
        None
    })
}

/// Hardware does not wait for the processor.
fn run_before_other_threads() {
    let priority = libc::sched_param { sched_priority: 1 };
    // SAFETY: the call only reads `priority`, which outlives it.
    let result = unsafe { libc::sched_setscheduler(0, libc::SCHED_FIFO, &raw const priority) };
    assert_eq!(result, 0, "give the medium a real-time priority");
}
