//! Giving up the process's rights for good.

use std::io;

use caps::{CapSet, Capability, CapsHashSet};
use nix::sys::prctl;
use nix::sys::resource::{Resource, setrlimit};
use nix::unistd::{self, Uid, User};

/// Keeps the keys out of core dumps, and away from the user's other processes.
pub(crate) fn forbid_dumps() -> io::Result<()> {
    setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
    Ok(prctl::set_dumpable(false)?)
}

pub(crate) fn find_user(name_or_number: &str) -> io::Result<Option<User>> {
    Ok(match name_or_number.parse() {
        Ok(number) => User::from_uid(Uid::from_raw(number))?,
        Err(_) => User::from_name(name_or_number)?,
    })
}

pub(crate) fn has(capability: Capability) -> bool {
    caps::has_cap(None, CapSet::Effective, capability).unwrap_or(false)
}

/// Becomes `user`, keeps those of `wanted` that it has, and closes every way to gain more.
///
/// Capabilities belong to a thread, so this must come before a second one is started.
pub(crate) fn confine(wanted: &CapsHashSet, user: Option<&User>) -> io::Result<()> {
    let kept = &caps::read(None, CapSet::Effective).map_err(io::Error::other)? & wanted;
    // Without that right the set has to stay, and no_new_privs alone makes it useless.
    if has(Capability::CAP_SETPCAP) {
        caps::clear(None, CapSet::Bounding).map_err(io::Error::other)?;
    }
    if let Some(user) = user.filter(|user| user.uid != unistd::geteuid()) {
        switch_to(user)?;
    }
    // The ambient set empties with the inheritable one.
    caps::clear(None, CapSet::Inheritable)
        .and_then(|()| caps::set(None, CapSet::Effective, &kept))
        .and_then(|()| caps::set(None, CapSet::Permitted, &kept))
        .map_err(io::Error::other)?;
    prctl::set_no_new_privs()?;
    // A change of user allows dumps again.
    forbid_dumps()
}

fn switch_to(user: &User) -> nix::Result<()> {
    // A change of user also cancels the signal that a supervisor has arranged for its own death.
    let death_signal = prctl::get_pdeathsig()?;
    prctl::set_keepcaps(true)?;
    unistd::setgroups(&[])?;
    unistd::setresgid(user.gid, user.gid, user.gid)?;
    unistd::setresuid(user.uid, user.uid, user.uid)?;
    prctl::set_pdeathsig(death_signal)
}
