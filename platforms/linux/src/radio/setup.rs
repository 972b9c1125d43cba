//! Setting a radio up.

use std::time::{Duration, Instant};
use std::{fs, io, thread};

use nix::libc;
use serde::Serialize;

use super::note::Note;
use super::plan::Plan;
use super::survey::Survey;
use super::{Mode, Radio, RadioError, Rate, Setup, uses};
use crate::InterfaceName;
use crate::os::netlink::{self, inventory, routes};

/// A driver joins an IBSS in its own time. One that takes longer is left to it.
const JOIN_PATIENCE: Duration = Duration::from_secs(5);
const JOIN_POLL: Duration = Duration::from_millis(5);

/// What a set-up did.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// False if the radio was already as asked.
    pub changed: bool,
    /// What the interface had been doing, if it was taken over.
    pub ended: Vec<String>,
    /// The interface as the kernel has it now.
    #[serde(flatten)]
    pub radio: Radio,
}

/// Sets a radio up to carry the mesh. One that is already as asked is not disturbed.
///
/// # Errors
///
/// If the radio says that it cannot do what is asked, or is in use and not to be taken over,
/// nothing has been changed. If its driver refuses a later step, the interface is left down,
/// unless that step was to add a monitor beside it.
pub fn set_up(name: &InterfaceName, setup: &Setup) -> Result<Outcome, RadioError> {
    let survey = Survey::of(name)?;
    let job = Job { plan: Plan::new(&survey, setup)?, index: survey.index(), survey };

    let (is_done, mut ended) = (job.is_done(), Vec::new());
    if !is_done {
        ended = job.step("find out what uses it", uses::of(&job.survey, Some(setup.channel)))?;
        if !ended.is_empty() && !setup.take_over {
            return Err(RadioError::InUse { name: name.clone(), uses: ended });
        }
        job.clear()?;
        job.configure().inspect_err(|_| drop(netlink::set_enabled(job.index, false)))?;
    }
    let lacks_monitor = job.plan.with_monitor && job.survey.radio.monitor_beside.is_none();
    let mut radio = Survey::of(name)?.radio;
    if job.plan.with_monitor && radio.monitor_beside.is_none() {
        job.step("add a monitor interface beside it", job.add_monitor())?;
        radio = Survey::of(name)?.radio;
    }
    Ok(Outcome { changed: !is_done || lacks_monitor, ended, radio })
}

struct Job {
    survey: Survey,
    plan: Plan,
    index: u32,
}

impl Job {
    fn is_done(&self) -> bool {
        let (plan, radio) = (&self.plan, &self.survey.radio);
        let Some(note) = radio.note else { return false };
        radio.is_up
            && self.survey.link.master.is_none()
            && (note.mode, radio.channel, radio.mtu) == (plan.mode, Some(plan.channel), plan.mtu)
            && note.rate.map_or(!plan.insists_on_rate, |rate| rate == plan.rate)
            && (plan.mode != Mode::Monitor || self.has_monitor_flags(note))
    }

    /// The flags cannot be read, but the kernel refuses to change them while the interface is up.
    fn has_monitor_flags(&self, note: Note) -> bool {
        let outcome = self.survey.nl80211.set_monitor_active(self.index, self.plan.is_active);
        match outcome.map_err(|error| error.raw_os_error()) {
            Ok(()) => note.is_active == self.plan.is_active,
            Err(Some(libc::EBUSY)) => false,
            Err(Some(libc::EOPNOTSUPP)) => !note.is_active,
            Err(_) => note.is_active == self.plan.is_active,
        }
    }

    /// Ends whatever the interface was doing. Setting it down leaves its network and drops its routes.
    fn clear(&self) -> Result<(), RadioError> {
        let (index, link) = (self.index, &self.survey.link);
        self.step("set it down", netlink::set_enabled(index, false))?;
        self.step("change its alias", netlink::set_alias(index, &Note::removed_from(&link.alias)))?;
        self.step("take it out of its routes", routes::remove_hops(index))?;
        self.step("remove its addresses", netlink::remove_addresses(index))?;
        if link.master.is_some() {
            self.step("release it from its master", netlink::leave_master(index))?;
        }
        for rival in uses::rivals(&self.survey, Some(self.plan.channel)) {
            let outcome = netlink::set_enabled(rival.wireless.index, false);
            self.step("set its radio's other interface down", outcome)?;
        }
        Ok(())
    }

    fn configure(&self) -> Result<(), RadioError> {
        let (index, Plan { mode, channel, rate, mtu, .. }) = (self.index, &self.plan);
        let Survey { nl80211, link, .. } = &self.survey;
        let mut note = Note { mode: *mode, channel: *channel, rate: Some(*rate), is_active: false };

        self.step("change its mode", nl80211.set_mode(index, note.mode))?;
        if note.mode == Mode::Monitor {
            note.is_active = self.step("set its monitor flags", self.set_monitor_flags())?;
        }
        self.step("set its MTU", netlink::set_mtu(index, *mtu))?;
        self.step("keep IPv6 off it", self.silence_ipv6())?;
        self.step("set it up", netlink::set_enabled(index, true))?;
        self.step("set the interfaces on top of it down", self.set_down_on_top())?;
        if note.mode == Mode::Monitor {
            self.step("set its channel", self.tune_monitor())?;
        } else {
            note.rate = self.step("fix its rate", self.fix_rate())?;
            self.step("join the network", self.join())?;
        }
        self.step("change its alias", netlink::set_alias(index, &note.added_to(&link.alias)))
    }

    /// The kernel has just brought every VLAN up with it, and never sets a macvlan down.
    fn set_down_on_top(&self) -> io::Result<()> {
        let links = self.survey.on_top()?;
        links.iter().try_for_each(|link| netlink::set_enabled(link.interface.index, false))
    }

    /// Even without an address, a host that forwards reports its multicast groups. A container may
    /// not write the setting that stops all of it, and then gets the next best thing.
    fn silence_ipv6(&self) -> io::Result<()> {
        fs::write(format!("/proc/sys/net/ipv6/conf/{}/disable_ipv6", self.survey.link.name), "1")
            .or_else(|_| netlink::forgo_link_local_address(self.index))
    }

    /// Tells whether the monitor is active.
    fn set_monitor_flags(&self) -> io::Result<bool> {
        let set_active = |is_active| self.survey.nl80211.set_monitor_active(self.index, is_active);
        match set_active(self.plan.is_active) {
            // An interface that was created as a passive monitor lacks the queue of an active one.
            Err(error) if is_unsupported(&error) && self.plan.is_active => {
                set_active(false).map(|()| false)
            }
            outcome => outcome.map(|()| self.plan.is_active),
        }
    }

    fn tune_monitor(&self) -> io::Result<()> {
        let mhz = Some(self.plan.channel.mhz());
        let mut holders = self.survey.siblings.iter().filter(|one| one.is_up && !one.is_monitor());
        if holders.any(|holder| holder.wireless.mhz == mhz) {
            return Ok(());
        }
        self.survey.nl80211.tune_monitor(self.index, self.plan.channel)
    }

    /// Retries measure a link only at a steady rate. Gives the rate, unless the driver keeps the choice.
    fn fix_rate(&self) -> io::Result<Option<Rate>> {
        match self.survey.nl80211.fix_rate(self.index, self.plan.band, self.plan.rate) {
            Err(_) if !self.plan.insists_on_rate => Ok(None),
            outcome => outcome.map(|()| Some(self.plan.rate)),
        }
    }

    fn join(&self) -> io::Result<()> {
        let Plan { mode, channel, rate, .. } = self.plan;
        self.survey.nl80211.join(self.index, mode, channel, rate)?;
        let deadline = Instant::now() + JOIN_PATIENCE;
        while !inventory::link(self.index)?.has_carrier && Instant::now() < deadline {
            thread::sleep(JOIN_POLL);
        }
        Ok(())
    }

    fn add_monitor(&self) -> io::Result<()> {
        let survey = &self.survey;
        let index = match survey.added_monitor() {
            Some(earlier) => earlier.wireless.index,
            None => survey.nl80211.add_monitor(survey.wireless.phy, &survey.monitor_name())?,
        };
        netlink::set_enabled(index, true)
    }

    fn step<T>(&self, action: &'static str, outcome: io::Result<T>) -> Result<T, RadioError> {
        outcome.map_err(RadioError::failed(&self.survey.name, action))
    }
}

fn is_unsupported(error: &io::Error) -> bool {
    error.raw_os_error() == Some(libc::EOPNOTSUPP)
}
