//! A record of every call to a node, from which its run can be repeated.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::net::IpAddr;
use core::time::Duration;

use serde::{Deserialize, Serialize};

pub use crate::node::{Origin, Place, Whereabouts};
pub use crate::packet::Mark;
pub use crate::seal::KeyPrint;
use crate::{Course, FrameId, Instant, IpNet, LinkAddress, LinkConfig, LinkId, TransmitStatus};

/// A call to a node, or a frame that one gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Call {
    /// Its bytes are the payload.
    Frame {
        link: LinkId,
        from: LinkAddress,
        to: LinkAddress,
    },
    Status {
        link: LinkId,
        frame: FrameId,
        status: TransmitStatus,
    },
    /// Its bytes are the packet.
    HostPacket,
    Timeout,
    /// So many [`Call::Sent`] follow it.
    PollTransmit {
        room: usize,
        sent: usize,
    },
    /// Its bytes are the payload.
    Sent {
        link: LinkId,
        to: LinkAddress,
    },
    /// Its bytes are the packet, if one fitted. A poll with nothing waiting is not recorded.
    PollHost {
        room: usize,
    },
    Change(Box<Change>),
}

/// The calls that are rare. Captures hold them under these names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    LinkUp { link: LinkId, config: LinkConfig },
    LinkDown { link: LinkId },
    Announce { prefixes: Vec<IpNet> },
    Keys { prints: Vec<KeyPrint> },
    Trace { target: IpAddr },
    Position { course: Course, good_for: Duration },
    PositionLost {},
    Shutdown {},
}

/// Calls, in the order in which they were made.
#[derive(Clone, Debug, Default)]
pub struct Tape {
    calls: Vec<(Instant, Call, usize)>,
    bytes: Vec<u8>,
}

impl Tape {
    pub fn iter(&self) -> impl Iterator<Item = (Instant, &Call, &[u8])> + Clone {
        self.calls.iter().scan(&self.bytes[..], |rest, (now, call, length)| {
            Some((*now, call, rest.split_off(..*length)?))
        })
    }

    /// When its first call was made.
    pub fn began(&self) -> Option<Instant> {
        self.calls.first().map(|&(now, ..)| now)
    }

    /// Roughly how much memory it uses.
    pub fn size(&self) -> usize {
        size_of_val(&self.calls[..]) + self.bytes.len()
    }

    pub fn clear(&mut self) {
        self.calls.clear();
        self.bytes.clear();
    }
}

/// A node's tape, if it has one. It is no part of the node's state.
#[derive(Debug, Default)]
pub(crate) struct Recording(Option<Box<(Tape, Instant)>>);

impl Recording {
    pub(crate) fn start(&mut self, now: Instant) {
        self.0.get_or_insert_default().1 = now;
    }

    pub(crate) fn tape(&mut self) -> Option<&mut Tape> {
        self.0.as_mut().map(|recording| &mut recording.0)
    }

    pub(crate) fn is_on(&self) -> bool {
        self.0.is_some()
    }

    /// A call that has no time takes that of the one before.
    #[inline]
    pub(crate) fn add(&mut self, now: impl Into<Option<Instant>>, call: Call, bytes: &[u8]) {
        if let Some((tape, latest)) = self.0.as_deref_mut() {
            *latest = now.into().unwrap_or(*latest);
            tape.calls.push((*latest, call, bytes.len()));
            tape.bytes.extend_from_slice(bytes);
        }
    }

    pub(crate) fn change(&mut self, now: impl Into<Option<Instant>>, change: Change) {
        if self.is_on() {
            self.add(now, Call::Change(change.into()), &[]);
        }
    }
}

impl Clone for Recording {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Hash for Recording {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
