//! The kernel leaves an IBSS or a mesh when the interface goes down, as it does for rfkill, and
//! does not join again when the interface comes up. The rest of a set-up lasts.

use std::io;

use nix::libc;

use super::nl80211::Nl80211;
use super::note::Note;
use super::{Mode, look};
use crate::os::netlink::inventory;

/// An interface that is up, in the mode that a set-up gave it, and in no network.
pub(crate) struct Lapse {
    index: u32,
    note: Note,
}

impl Lapse {
    pub(crate) fn of(index: u32) -> Option<Self> {
        let radio = look(index).ok()?.filter(|radio| radio.is_up && !radio.is_joined)?;
        // A set-up that is under way has removed the note.
        let note = Note::read(&inventory::link(index).ok()?.alias)?;
        (radio.mode == Some(note.mode) && note.mode != Mode::Monitor)
            .then_some(Self { index, note })
    }

    /// Joins the network again. Unlike a set-up, this ends no other use of the interface.
    pub(crate) fn mend(self) -> io::Result<()> {
        let Note { mode, channel, rate, .. } = self.note;
        let nl80211 = Nl80211::open()?.ok_or(io::ErrorKind::Unsupported)?;
        match nl80211.join(self.index, mode, channel, rate.unwrap_or_default()) {
            Err(error) if error.raw_os_error() == Some(libc::EALREADY) => Ok(()),
            outcome => outcome,
        }
    }
}
