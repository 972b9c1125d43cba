//! One transmission, as tests see it, and what the medium knows of an 802.11 header.

use std::time::Instant;

use pnet_datalink::MacAddr;

use crate::{HostId, traffic};

const TYPE_MASK: u8 = 0x0c;
const TYPE_DATA: u8 = 0x08;
const BEACON: u8 = 0x80;
const RETRY: u8 = 0x08;

/// One transmission of a frame, and what came of it.
#[derive(Clone, Debug)]
pub struct Attempt {
    /// When it ended.
    pub at: Instant,
    /// The host whose radio sent it.
    pub sender: HostId,
    /// The 802.11 frame, without its checksum.
    pub bytes: Vec<u8>,
    /// Its bit rate.
    pub mbits: f64,
    /// How many frames the sender's radio held, with this one and without beacons.
    pub frames_held: usize,
    /// Every host whose radio received it.
    pub heard_by: Vec<HostId>,
    /// The host whose radio sent an acknowledgement.
    pub acknowledged_by: Option<HostId>,
    /// Whether that acknowledgement reached the sender.
    pub is_acknowledged: bool,
}

impl Attempt {
    /// The host that it was meant for; none for a broadcast.
    pub fn addressee(&self) -> Option<HostId> {
        HostId::owning(receiver(&self.bytes))
    }

    /// Whether the host that it was meant for received it.
    pub fn has_arrived(&self) -> bool {
        self.addressee().is_some_and(|host| self.heard_by.contains(&host))
    }

    /// Whether it is a data frame, as all of a router's are, and not one of 802.11's own.
    pub fn is_data(&self) -> bool {
        self.bytes[0] & TYPE_MASK == TYPE_DATA
    }

    /// The number of the [`Probe`](traffic::Probe) packet that it carries, under any router.
    pub fn packet(&self) -> Option<u32> {
        traffic::number_in(&self.bytes)
    }

    /// Whether it has the Retry bit.
    pub fn is_retry(&self) -> bool {
        self.bytes[1] & RETRY != 0
    }
}

/// hwsim passes on no frame that is too short to have one.
pub(super) fn receiver(frame: &[u8]) -> MacAddr {
    <[u8; 6]>::try_from(&frame[4..10]).expect("these are six bytes").into()
}

pub(super) fn is_beacon(frame: &[u8]) -> bool {
    frame[0] == BEACON
}

pub(super) fn mark_as_retry(frame: &mut [u8]) {
    frame[1] |= RETRY;
}
