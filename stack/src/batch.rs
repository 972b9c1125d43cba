//! The caller's buffer for frames to send.

use alloc::vec::Vec;
use core::ops::Range;

use crate::neighbour::Neighbour;
use crate::{FrameId, LinkAddress, LinkId, NeighbourId};

/// Room for several outgoing frames. Keep one and hand it to every
/// [`Node::poll_transmit`](crate::Node::poll_transmit): its memory is reused.
#[derive(Clone, Debug)]
pub struct Batch {
    bytes: Vec<u8>,
    frames: Vec<(Envelope, u16, Range<usize>)>,
    room: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Envelope {
    pub(crate) link: LinkId,
    pub(crate) to: LinkAddress,
    pub(crate) id: Option<FrameId>,
    pub(crate) wants_retries: bool,
}

impl Envelope {
    pub(crate) fn to(neighbour: &Neighbour, id: Option<FrameId>) -> Self {
        let NeighbourId { link, address: to, .. } = neighbour.id;
        Self { link, to, id, wants_retries: neighbour.acknowledges_on_link() }
    }
}

/// One frame to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmit<'a> {
    /// The link to send it on.
    pub link: LinkId,
    /// Whom to address it to.
    pub to: LinkAddress,
    /// [`ETHERTYPE`](crate::ETHERTYPE), except with [`Switch::PlainIp`](crate::Switch::PlainIp).
    pub ethertype: u16,
    /// What follows the link's own header.
    pub payload: &'a [u8],
    /// Set where the link owes the node a
    /// [`handle_transmit_status`](crate::Node::handle_transmit_status) for it.
    pub id: Option<FrameId>,
    /// Whether a radio should repeat it until it is acknowledged. Some receivers never do that.
    pub wants_retries: bool,
}

impl Batch {
    /// Room for `frames` frames, and at least one.
    pub fn new(frames: usize) -> Self {
        Self { bytes: Vec::new(), frames: Vec::new(), room: frames.max(1) }
    }

    /// Whether the node ran out of room, and may have more to send.
    pub fn is_full(&self) -> bool {
        self.frames.len() == self.room
    }

    /// The frames, in the order in which to send them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Transmit<'_>> {
        self.frames.iter().map(|(envelope, ethertype, range)| Transmit {
            link: envelope.link,
            to: envelope.to,
            ethertype: *ethertype,
            payload: &self.bytes[range.clone()],
            id: envelope.id,
            wants_retries: envelope.wants_retries,
        })
    }

    pub(crate) fn room(&self) -> usize {
        self.room
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.frames.clear();
    }

    pub(crate) fn push(
        &mut self,
        envelope: Envelope,
        ethertype: u16,
        emit: impl FnOnce(&mut Vec<u8>),
    ) {
        let start = self.bytes.len();
        emit(&mut self.bytes);
        self.frames.push((envelope, ethertype, start..self.bytes.len()));
    }
}
