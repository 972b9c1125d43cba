//! Rejoins a packet that was split to cross one hop.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::packet::{Packet, Pool};
use crate::wire::{Data, Sequence};
use crate::{DropReason, Instant};

const MAX_WAIT: Duration = Duration::from_secs(1);

/// A neighbour sends a packet's fragments together and in order, so one place is enough.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(crate) struct Reassembly(Option<Partial>);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
struct Partial {
    sequence: Sequence,
    total: usize,
    packet: Packet,
}

impl Reassembly {
    /// Takes a frame's data, and returns the packet once it is whole.
    pub(crate) fn add(
        &mut self,
        now: Instant,
        sequence: Sequence,
        data: &Data<'_>,
        pool: &mut Pool,
    ) -> Result<Option<Packet>, DropReason> {
        if data.fragment.is_none() {
            return Ok(Some(pool.acquire(now, data)));
        }
        match &mut self.0 {
            Some(partial) if partial.sequence == sequence && partial.total == data.total() => {
                // A repeat may be cut at other places, so fragments can overlap.
                let ip = &mut partial.packet.ip;
                let known = ip.len().checked_sub(data.start()).ok_or(DropReason::Incomplete)?;
                ip.extend_from_slice(data.payload.get(known..).unwrap_or_default());
            }
            _ if data.start() == 0 => {
                self.abandon(pool);
                let packet = pool.acquire(now, data);
                self.0 = Some(Partial { sequence, total: data.total(), packet });
            }
            _ => return Err(DropReason::Incomplete),
        }
        let whole = self.0.take_if(|partial| partial.packet.ip.len() == partial.total);
        Ok(whole.map(|partial| partial.packet))
    }

    pub(crate) fn packet(&self) -> Option<&Packet> {
        self.0.as_ref().map(|partial| &partial.packet)
    }

    pub(crate) fn abandon(&mut self, pool: &mut Pool) {
        if let Some(partial) = self.0.take() {
            pool.release(partial.packet);
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.0.as_ref().map(|partial| partial.packet.arrived + MAX_WAIT)
    }
}
